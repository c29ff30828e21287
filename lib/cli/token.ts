import { Option, type Command } from 'commander';
import type { Flags } from '@/lib/platform/config';
import type { Role } from '@/lib/store/access/credentials';
import { dataDirOption, loadConfig } from './installation';

export function register(program: Command): void {
  program
    .command('token')
    .description(
      'create an access token directly in the database, for example if the admin token is lost',
    )
    .argument('<name>', 'the person or program that will use the token')
    .addOption(
      new Option('--role <role>', 'what the token may do')
        .choices(['admin', 'member', 'ingest'])
        .makeOptionMandatory(),
    )
    .addOption(dataDirOption())
    .action(async (name: string, { role, ...flags }: Flags & { role: Role }) => {
      const { databaseUrl } = await loadConfig(flags);
      const { migrate } = await import('@/lib/store/migrate');
      const { openStore, closeStore } = await import('@/lib/store/connection/open');
      const { createToken } = await import('@/lib/store/access/credentials');
      await migrate(databaseUrl);
      const store = await openStore(databaseUrl);
      console.log((await createToken(store, { name, role })).secret);
      await closeStore(store);
    });
}
