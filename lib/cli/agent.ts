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
    .description(
      'collect profiles and metrics from a process on this machine, and send them to a Leakscope server',
    )
    .requiredOption('--url <url>', 'the URL of the Leakscope server')
    .requiredOption('--service <name>', 'the service that the process belongs to')
    .option(
      '--pprof <url>',
      'the address where the process serves net/http/pprof, such as localhost:6060',
    )
    .option(
      '--pid <pid>',
      'the process whose RSS and cgroup memory limit to read (Linux)',
      numberFrom(1, 2 ** 22),
    )
    .option(
      '--tracer <tool>',
      'trace C allocations: cgoleak or memleak runs that tool on --pid, and - reads its output from standard input',
    )
    .option(
      '--allow-holders',
      'let dashboard users pause the process briefly to see which variables hold its memory',
    )
    .option(
      '--max-pause <time>',
      'cancel a holders capture that would pause the process for longer than this (default: 5s)',
      parsePause,
    )
    .option(
      '--binary <file>',
      'an unstripped build of the program, for holders captures of a stripped binary',
    )
    .option('--interval <seconds>', 'the time between polls', numberFrom(1, 86_400), 60)
    .addOption(
      new Option('--instance <name>', 'the name of the pod or host').default(
        hostname(),
        "this host's name",
      ),
    )
    .option(
      '--service-version <version>',
      'the version to report (default: from the build info of the program)',
    )
    .option(
      '--metrics-url <url>',
      'the URL of the metrics page, if it is not /metrics on the pprof port',
    )
    .option('--force-gc', 'run the garbage collector before each heap profile')
    .option(
      '--buffer-mib <size>',
      'how many MiB of data to buffer while the server is unreachable',
      numberFrom(0.01, 4096),
      64,
    )
    .addOption(
      new Option('--token <token>', 'the access token, if the server requires one').env(
        'LEAKSCOPE_TOKEN',
      ),
    )
    .action(async (options: AgentOptions) =>
      (await import('./upload/agent-run')).runAgent(options),
    );
}
