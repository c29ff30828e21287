import type { Command } from 'commander';
import { UserError } from '@/lib/util/errors';
import type { Flags } from '@/lib/platform/config';
import { dataDirOption, loadConfig } from './installation';

export function register(program: Command): void {
  program
    .command('move')
    .description('copy a SQLite installation into an empty PostgreSQL database')
    .requiredOption(
      '--to <url>',
      'the URL of the empty database, such as postgresql://user:password@host/leakscope',
    )
    .addOption(dataDirOption())
    .action(async ({ to, ...flags }: Flags & { to: string }) => {
      const config = await loadConfig(flags);
      const { providerOf } = await import('@/lib/store/connection/open');
      if (providerOf(to) !== 'postgresql' || providerOf(config.databaseUrl) !== 'sqlite') {
        throw new UserError(
          'bad_request',
          '--to must be a postgresql:// URL, and DATABASE_URL must not point to PostgreSQL yet.',
        );
      }
      const { moveToPostgres } = await import('@/lib/store/transfer/backup');
      const { keyPath } = await import('@/lib/platform/secrets');
      const rows = await moveToPostgres(config.databaseUrl, to);
      console.log(`Copied ${rows} rows. Start each replica with that URL as DATABASE_URL.`);
      if (config.settings.LEAKSCOPE_SECRET_KEY) return;
      console.log(
        `On each replica, set LEAKSCOPE_SECRET_KEY to the contents of ${keyPath(config)}.`,
      );
    });
}
