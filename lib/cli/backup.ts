import { copyFileSync, existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { Flags } from '@/lib/platform/config';
import { dataDirOption, loadConfig } from './installation';

export function register(program: Command): void {
  program
    .command('backup')
    .description('back up the database to a file (the server can keep running)')
    .argument('<file>', 'the backup file to create')
    .addOption(dataDirOption())
    .action(async (file: string, flags: Flags) => {
      const config = await loadConfig(flags);
      const { backUp } = await import('@/lib/store/transfer/backup');
      const { keyPath } = await import('@/lib/platform/secrets');
      await backUp(config.databaseUrl, file);
      console.log(`Backed up to ${file}.`);
      if (!existsSync(keyPath(config))) return;
      copyFileSync(keyPath(config), `${file}.key`);
      console.log(
        `${file}.key is the key that decrypts the target and channel credentials in the backup. Keep it safe.`,
      );
    });
}
