import { InvalidArgumentError, type Command } from 'commander';
import type { Digest } from '@/lib/detect/input/digest';
import type { AddSource } from '@/lib/source/findings';
import { printable } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';
import { binaryOption, type InputOptions } from './inputs';

const LEAK_FOUND = 1;

interface Options extends InputOptions {
  json?: boolean;
  memoryLimit?: number;
  before?: string[];
  expect?: string[];
  replay?: boolean;
  source?: string[];
  revision?: string;
}

const collect = (value: string, values: string[] = []): string[] => [...values, value];

export function register(program: Command): void {
  program
    .command('analyze')
    .description('say whether there is a leak, at which line, how long is left and how to fix it')
    .argument('<paths...>', 'files, folders or archives from one service, or - for standard input')
    .option('--memory-limit <size>', 'give the time left until this limit, such as 2GiB', parseSize)
    .option('--before <path>', 'check a fix against these earlier snapshots (repeatable)', collect)
    .option('--expect <key>', 'keep the finding with this key quiet (repeatable)', collect)
    .option('--replay', 'also say when the default alert rule would have fired and resolved')
    .option('--source <dir>', 'show and read the code, from this checkout (repeatable)', collect)
    .option('--revision <name>', 'read the checkout at this commit, tag or version')
    .option('--json', 'print one JSON document')
    .addOption(binaryOption())
    .addHelpText('after', '\nThe exit status is 1 for a leak, 2 for bad input, and otherwise 0.')
    .action(run);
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
}: Options): Promise<((digests: Digest[]) => AddSource) | undefined> {
  if (!source && revision) throw new UserError('bad_request', '--revision needs --source.');
  if (!source) return undefined;
  const { commandRoots, commandSource } = await import('./source-options');
  const roots = await commandRoots(source, revision);
  return (digests) => commandSource(roots, digests);
}

/** Colours would be most of the document, and are of use only to the dashboard. */
const withoutColors = (key: string, value: unknown): unknown =>
  key === 'colors' ? undefined : value;

async function run(paths: string[], options: Options): Promise<void> {
  const [{ readSeries }, { analyze }, { verifyFix }, text] = await Promise.all([
    import('./read-series'),
    import('@/lib/detect/analyze'),
    import('@/lib/detect/verify-fix'),
    import('./report-text'),
  ]);
  const sourcing = await openSource(options);
  const before = options.before && (await readSeries(options.before, options));
  const { digests, warnings } = await readSeries(paths, options);
  warnings.unshift(...(before?.warnings ?? []));
  for (const warning of warnings) console.error(printable(`leakscope: ${warning}`));

  const settings = { memoryLimitBytes: options.memoryLimit, expectedKeys: options.expect };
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
    console.error(printable(`leakscope: ${warnings.at(-1)}`));
  }
  const replay = options.replay && (await import('@/lib/alerts/replay')).replay(digests, settings);
  if (options.json) {
    const summary = fix && { status: fix.status, headline: fix.headline, results: fix.results };
    console.log(JSON.stringify({ ...report, fix: summary, replay, warnings }, withoutColors, 2));
  } else {
    const color = process.stdout.isTTY && process.stdout.hasColors();
    const width = Math.min(100, Math.max(60, process.stdout.columns ?? 100));
    console.log(text.describeReport(report, { color, width }, fix));
    const { describeReplay } = await import('./replay-text');
    if (replay) console.log(`\n${describeReplay(replay, { color, width })}`);
  }
  if (report.verdict === 'leak') process.exitCode = LEAK_FOUND;
}
