import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import type { Flags } from '@/lib/platform/config';
import { dataDirOption, loadConfig } from './installation';

/** V8 is tuned for speed at any cost in memory. These are read as it runs, so they can be set late. */
const V8_FLAGS = [
  // Prisma's query compiler is WebAssembly. Optimising it at once is a quarter of a start's CPU time.
  '--wasm-tiering-budget=200000000',
  // By default a heap may grow to four times its live size before it is collected.
  '--heap-growing-percent=30',
  // Each thread's young generation would grow to 48 MiB and stay there. A worker's starts at 12.
  '--semi-space-growth-factor=1',
  '--min-semi-space-size=4',
];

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
      V8_FLAGS.forEach(setFlagsFromString);
      const config = await loadConfig(flags);
      const { serve } = await import('@/lib/server/serve');
      await serve(config);
      // Next.js keeps timers of its own running.
      process.exit(0);
    });
}
