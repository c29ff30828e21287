import { hostname } from 'node:os';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { AgentOptions } from './upload/agent-run';
import { parsePause } from './holders';

function numberFrom(least: number, most: number): (text: string) => number {
  return (text) => {
    if (Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a number from ${least} to ${most}.`);
  };
}

export function register(program: Command): void {
  program
    .command('agent')
    .description('watch a process on this machine, and send what it shows to a server')
    .requiredOption('--url <url>', "the server's address")
    .requiredOption('--service <name>', 'the service that the process belongs to')
    .option('--pprof <url>', 'where the process serves net/http/pprof, like localhost:6060')
    .option('--pid <pid>', 'read its RSS and cgroup limit (Linux)', numberFrom(1, 2 ** 22))
    .option(
      '--tracer <tool>',
      'run cgoleak or memleak on --pid, or - to read their output from a pipe',
    )
    .option(
      '--allow-holders',
      'let a member pause --pid from the dashboard, to see who holds its memory',
    )
    .option(
      '--max-pause <time>',
      'give up a capture that would pause it longer (default: 5s)',
      parsePause,
    )
    .option('--binary <file>', 'for captures: an unstripped build of a stripped program')
    .option('--interval <seconds>', 'the time between polls', numberFrom(1, 86_400), 60)
    .addOption(
      new Option('--instance <name>', 'the pod or host').default(hostname(), "this host's name"),
    )
    .option('--service-version <version>', 'in place of the one in its build info')
    .option('--metrics-url <url>', 'its metrics page, if that is not /metrics beside pprof')
    .option('--force-gc', 'run a collection before each heap profile')
    .option(
      '--buffer-mib <size>',
      'what to keep while the server is down',
      numberFrom(0.01, 4096),
      64,
    )
    .addOption(new Option('--token <token>', 'for a server with login').env('LEAKSCOPE_TOKEN'))
    .action(async (options: AgentOptions) =>
      (await import('./upload/agent-run')).runAgent(options),
    );
}
