import { copyFileSync, existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { Flags } from '@/lib/platform/config';
import { dataDirOption, loadConfig } from './installation';

export function register(program: Command): void {
  program
    .command('backup')
    .description('copy the database to a file, also while serving')
    .argument('<file>', 'the new file')
    .addOption(dataDirOption())
    .action(async (file: string, flags: Flags) => {
      const config = await loadConfig(flags);
      const { backUp } = await import('@/lib/store/transfer/backup');
      const { keyPath } = await import('@/lib/platform/secrets');
      await backUp(config.databaseUrl, file);
      console.log(`Backed up to ${file}.`);
      if (!existsSync(keyPath(config))) return;
      copyFileSync(keyPath(config), `${file}.key`);
      console.log(`${file}.key decrypts its target and channel credentials. Keep it safe.`);
    });
}
