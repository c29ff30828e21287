import { copyFileSync, existsSync, renameSync } from 'node:fs';
import type { Command } from 'commander';
import type { Flags } from '@/lib/platform/config';
import { dataDirOption, loadConfig } from './installation';

export function register(program: Command): void {
  program
    .command('restore')
    .description('restore the database from a backup (stop the server first)')
    .argument('<file>', 'a file that "leakscope backup" wrote')
    .addOption(dataDirOption())
    .option(
      '--replace',
      'replace an existing SQLite database, and keep the old one under a new name',
    )
    .action(async (file: string, { replace = false, ...flags }: Flags & { replace?: boolean }) => {
      const config = await loadConfig(flags);
      const { restore } = await import('@/lib/store/transfer/backup');
      const { keyPath } = await import('@/lib/platform/secrets');
      const keptAs = await restore(file, config.databaseUrl, {
        replace,
        scratchDir: config.dataDir,
      });
      const key = keyPath(config);
      if (existsSync(`${file}.key`)) {
        if (existsSync(key)) renameSync(key, `${keptAs ?? `${key}.replaced-${Date.now()}`}.key`);
        copyFileSync(`${file}.key`, key);
      }
      console.log(`Restored ${file}.${keptAs ? ` The earlier database is now ${keptAs}.` : ''}`);
    });
}
