/** What `analyze` and `watch` share: their options, their report and their exit status. */
import { InvalidArgumentError, type Command } from 'commander';
import type { AnalyzeOptions } from '@/lib/detect/analyze';
import type { Digest } from '@/lib/detect/input/digest';
import type { AddSource } from '@/lib/source/findings';
import { printable } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';
import type { InputOptions } from '../files/inputs';
import type { SeriesInput } from '../files/read-series';

const LEAK_FOUND = 1;

export interface VerdictOptions extends InputOptions {
  json?: boolean;
  memoryLimit?: number;
  before?: string[];
  expect?: string[];
  replay?: boolean;
  source?: string[];
  revision?: string;
}

const collect = (value: string, values: string[] = []): string[] => [...values, value];

export function addVerdictOptions(command: Command): Command {
  return command
    .option(
      '--memory-limit <size>',
      'estimate the time left until this memory limit, such as 2GiB',
      parseSize,
    )
    .option(
      '--before <path>',
      'check whether a fix worked, by comparing with these snapshots from before the fix (repeatable)',
      collect,
    )
    .option(
      '--expect <key>',
      'treat the finding with this key as expected, so that it does not count towards the verdict (repeatable)',
      collect,
    )
    .option('--replay', 'also show when the default alert rule would have fired and resolved')
    .option(
      '--source <dir>',
      'show and analyze the source code in this checkout (repeatable)',
      collect,
    )
    .option('--revision <name>', 'read the checkout at this commit, tag or version')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', '\nThe exit status is 1 for a leak, 2 for bad input, and otherwise 0.');
}

/** As in Kubernetes and GOMEMLIMIT, `Mi` and `MiB` are binary, and `M` and `MB` decimal. */
export function parseSize(text: string): number {
  const match = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?))?b?$/i.exec(text);
  const power = match?.[2] ? 'kmgt'.indexOf(match[2].toLowerCase()) + 1 : 0;
  const bytes = Math.round(Number(match?.[1]) * (match?.[3] ? 1024 : 1000) ** power);
  if (!(bytes > 0)) throw new InvalidArgumentError('Give a size above zero, such as 512MiB or 2G.');
  return bytes;
}

/** The Go parser is loaded only where it is needed. */
async function openSource({
  source,
  revision,
}: VerdictOptions): Promise<((digests: Digest[]) => AddSource) | undefined> {
  if (!source && revision) throw new UserError('bad_request', '--revision needs --source.');
  if (!source) return undefined;
  const { commandRoots, commandSource } = await import('../files/source-options');
  const roots = await commandRoots(source, revision);
  return (digests) => commandSource(roots, digests);
}

/** Colours would be most of the document, and are of use only to the dashboard. */
const withoutColors = (key: string, value: unknown): unknown =>
  key === 'colors' ? undefined : value;

export function settingsOf({ memoryLimit, expect }: VerdictOptions): AnalyzeOptions {
  return { memoryLimitBytes: memoryLimit, expectedKeys: expect };
}

export function printWarning(warning: string): void {
  console.error(printable(`leakscope: ${warning}`));
}

/** `warned` has been printed already. */
type PrintVerdict = (digests: Digest[], warned: string[]) => Promise<void>;

/** Reads all that the options name, so that a mistake in them shows before the slow work. */
export async function openVerdict(options: VerdictOptions): Promise<PrintVerdict> {
  const sourcing = await openSource(options);
  const before =
    options.before &&
    (await (await import('../files/read-series')).readSeries(options.before, options));
  before?.warnings.forEach(printWarning);
  return (digests, warned) =>
    printVerdict(
      { digests, warnings: [...(before?.warnings ?? []), ...warned] },
      options,
      before,
      sourcing,
    );
}

async function printVerdict(
  { digests, warnings }: SeriesInput,
  options: VerdictOptions,
  before: SeriesInput | undefined,
  sourcing: Awaited<ReturnType<typeof openSource>>,
): Promise<void> {
  const [{ analyze }, { verifyFix }, text] = await Promise.all([
    import('@/lib/detect/analyze'),
    import('@/lib/detect/verify-fix'),
    import('../text/report-text'),
  ]);
  const settings = settingsOf(options);
  let fix = before && verifyFix(before.digests, digests, settings);
  let report = fix?.after ?? analyze(digests, settings);
  if (sourcing) {
    const { fixWithSource, reportWithSource } = await import('@/lib/source/findings');
    const add = sourcing([...(before?.digests ?? []), ...digests]);
    fix &&= await fixWithSource(fix, add);
    report = fix?.after ?? (await reportWithSource(report, add));
  }
  const marked = report.expected.flatMap(({ key, formerKeys = [] }) => [key, ...formerKeys]);
  for (const key of options.expect?.filter((each) => !marked.includes(each)) ?? []) {
    warnings.push(`No finding has the key "${key}" that --expect names.`);
    printWarning(warnings.at(-1)!);
  }
  const replay = options.replay && (await import('@/lib/alerts/replay')).replay(digests, settings);
  if (options.json) {
    const summary = fix && { status: fix.status, headline: fix.headline, results: fix.results };
    console.log(JSON.stringify({ ...report, fix: summary, replay, warnings }, withoutColors, 2));
  } else {
    const color = process.stdout.isTTY && process.stdout.hasColors();
    const width = Math.min(100, Math.max(60, process.stdout.columns ?? 100));
    console.log(text.describeReport(report, { color, width }, fix));
    const { describeReplay } = await import('../text/replay-text');
    if (replay) console.log(`\n${describeReplay(replay, { color, width })}`);
  }
  if (report.verdict === 'leak') process.exitCode = LEAK_FOUND;
}
