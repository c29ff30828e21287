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
    .description('collect profiles from a running process, and report whether it leaks')
    .argument(
      '<url>',
      'the address where the process serves net/http/pprof, such as localhost:6060',
    )
    .option('--for <time>', 'how long to watch; Ctrl-C ends it early (default: 10m)', parseDuration)
    .option(
      '--interval <time>',
      'the time between polls (default: --for divided by 60, at most 1m)',
      (text) => parseDuration(/^[\d.]+$/.test(text) ? `${text}s` : text),
    )
    .option('--save <dir>', 'save the profiles in this folder, to analyze or upload later')
    .option(
      '--metrics-url <url>',
      'the URL of the metrics page, if it is not /metrics on the pprof port',
    )
    .option('--force-gc', 'run the garbage collector before each heap profile');
  addVerdictOptions(command).action(async (url: string, options: WatchOptions) =>
    (await import('./judge/watch-run')).runWatch(url, options),
  );
}
