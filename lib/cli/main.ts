import { inspect } from 'node:util';
import { Command, CommanderError } from 'commander';
import { isUserError } from '@/lib/util/errors';
import { version } from '@/package.json';
import { register as registerAgent } from './agent';
import { register as registerAnalyze } from './analyze';
import { register as registerDiff } from './diff';
import { register as registerHolders } from './holders';
import { register as registerInspect } from './inspect';
import { register as registerPush } from './push';
import { register as registerBackup } from './backup';
import { register as registerMove } from './move';
import { register as registerRestore } from './restore';
import { register as registerToken } from './token';
import { register as registerWatch } from './watch';
import { register as registerServe } from './serve';

const BAD_USAGE = 2;

const program = new Command('leakscope')
  .description('Finds memory and goroutine leaks in Go services.')
  .version(version)
  .exitOverride();

registerServe(program);
registerInspect(program);
registerDiff(program);
registerAnalyze(program);
registerWatch(program);
registerHolders(program);
registerPush(program);
registerAgent(program);
registerToken(program);
registerBackup(program);
registerRestore(program);
registerMove(program);

// A closed pipe, as after `| head`, is not a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE;
  } else {
    // Status 1 is the verdict "leak", so even an unforeseen failure must not use it.
    process.stderr.write(`leakscope: ${isUserError(error) ? error.message : inspect(error)}\n`);
    process.exitCode = BAD_USAGE;
  }
}
