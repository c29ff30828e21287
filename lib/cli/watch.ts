import { InvalidArgumentError, type Command } from 'commander';
import { addVerdictOptions } from './judge/verdict';
import type { WatchOptions } from './judge/watch-run';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const PART = /(\d+(?:\.\d+)?)(ms|s|m|h|d)/g;
/** A timer in Node.js cannot wait for much longer. */
const LONGEST_MS = 24 * UNIT_MS.d;

/** As Go writes one: `90s`, `10m`, `1h30m`. */
export function parseDuration(text: string): number {
  const parts = [...text.matchAll(PART)];
  const ms = parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * UNIT_MS[unit], 0);
  if (text.replace(PART, '') !== '' || !(ms > 0 && ms <= LONGEST_MS)) {
    throw new InvalidArgumentError('Give a time of up to 24 days, such as 30s, 10m or 1h30m.');
  }
  return ms;
}

export function register(program: Command): void {
  const command = program
    .command('watch')
    .description('poll a running process, and say whether it leaks')
    .argument('<url>', 'where the process serves net/http/pprof, like localhost:6060')
    .option('--for <time>', 'how long to watch; Ctrl-C ends it early (default: 10m)', parseDuration)
    .option(
      '--interval <time>',
      'the time between polls (default: a 60th of --for, and at most 1m)',
      (text) => parseDuration(/^[\d.]+$/.test(text) ? `${text}s` : text),
    )
    .option('--save <dir>', 'keep the captures here, to analyze or upload later')
    .option('--metrics-url <url>', 'its metrics page, if that is not /metrics beside pprof')
    .option('--force-gc', 'run a collection before each heap profile');
  addVerdictOptions(command).action(async (url: string, options: WatchOptions) =>
    (await import('./judge/watch-run')).runWatch(url, options),
  );
}
