import type { Command } from 'commander';
import type { Flags } from '@/lib/platform/config';
import { tuneV8ForMemory } from '@/lib/platform/v8-flags';
import { dataDirOption, loadConfig } from './installation';

export function register(program: Command): void {
  program
    .command('serve', { isDefault: true })
    .description('run the dashboard (the default command)')
    .option('--port <port>', 'the port to listen on (default: 7060)')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .addOption(dataDirOption())
    .allowExcessArguments()
    .action(async (flags: Flags, command: Command) => {
      // As the default command, it also receives any word that is not a command.
      if (command.args.length > 0) program.error(`error: unknown command '${command.args[0]}'`);
      tuneV8ForMemory();
      const config = await loadConfig(flags);
      const { serve } = await import('@/lib/server/serve');
      await serve(config);
      // Next.js keeps timers of its own running.
      process.exit(0);
    });
}
