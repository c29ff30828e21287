import { InvalidArgumentError, type Command } from 'commander';
import { UserError } from '@/lib/util/errors';
import {
  formatChange,
  formatCount,
  formatPercent,
  formatValue,
  printable,
} from '@/lib/util/display';
import type { Diff, DiffOptions } from '@/lib/profile/calls/diff';
import { hasStacks, KINDS } from '@/lib/profile/kinds';
import type { Snapshot } from '@/lib/profile/model';
import { binaryOption, displayName, readPath, type InputOptions } from './files/inputs';

export function register(program: Command): void {
  program
    .command('diff')
    .description(
      'list what grew and shrank between two profiles, goroutine dumps or holders captures',
    )
    .argument('<base>', 'the earlier file, or - for standard input')
    .argument('<target>', 'the later file, or - for standard input')
    .option('--type <type>', 'the sample type (default: inuse_space for heaps)')
    .option('--top <n>', 'how many functions to list, or 0 for all (default: 50)', parseCount)
    .option('--json', 'print the result as JSON')
    .addOption(binaryOption())
    .action(run);
}

function parseCount(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number, or 0 for all.');
  return Number(text);
}

type Options = DiffOptions & InputOptions & { json?: boolean };

async function run(basePath: string, targetPath: string, options: Options): Promise<void> {
  const { diff, DEFAULT_DIFF_ROWS } = await import('@/lib/profile/calls/diff');
  const { captureOf } = await import('@/lib/holders/snapshot');
  const bases = await readSnapshots(basePath, options);
  const targets = await readSnapshots(targetPath, options);
  const kind = KINDS.find((wanted) =>
    [bases, targets].every((side) => side.some((snapshot) => snapshot.kind === wanted)),
  );
  const sides = [lastOf(bases, kind, basePath), lastOf(targets, kind, targetPath)] as const;
  const result = diff(...sides, options);
  if (kind !== 'holders')
    return console.log(options.json ? JSON.stringify(result) : describe(result));
  const { changedRows, comparison } = await import('./text/capture-text');
  const [base, target] = sides.map((side) => captureOf(side)!);
  const count = options.top ?? DEFAULT_DIFF_ROWS;
  console.log(
    options.json
      ? JSON.stringify({ ...result, holders: changedRows({ base, target }, count).rows })
      : comparison({ base, target }, count),
  );
}

function warn(path: string, message: string): void {
  console.error(printable(`leakscope: ${displayName(path)}: ${message}`));
}

/** Those with the wanted sample type, if there are any. */
async function readSnapshots(path: string, options: Options): Promise<Snapshot[]> {
  const { files, warnings } = await readPath(path, options);
  for (const warning of warnings) warn(path, warning);
  const all = files.flatMap((file) => file.snapshots).filter(({ kind }) => hasStacks(kind));
  if (all.length === 0) {
    const problem = 'The file has only metrics, which have no stacks to compare.';
    throw new UserError('incomparable', `${displayName(path)}: ${problem}`);
  }
  const typed = all.filter(({ sampleTypes }) => sampleTypes.some((t) => t.type === options.type));
  return typed.length > 0 ? typed : all;
}

function lastOf(snapshots: Snapshot[], kind: string | undefined, path: string): Snapshot {
  const last = snapshots
    .filter((snapshot) => !kind || snapshot.kind === kind)
    .reduce((kept, next) =>
      (next.capturedAt ?? Infinity) >= (kept.capturedAt ?? 0) ? next : kept,
    );
  if (snapshots.length > 1) {
    warn(path, `The file has ${snapshots.length} snapshots. Using the last ${last.kind} snapshot.`);
  }
  return last;
}

function describe(result: Diff): string {
  const { type, unit, total, baseTotal, targetTotal, changed, functions, note } = result;
  const share =
    baseTotal > 0 && total !== 0 ? `, ${formatPercent(Math.abs(total) / baseTotal)}` : '';
  const [before, after] = [baseTotal, targetTotal].map((value) => formatValue(value, unit));
  const lines = [`${type}: ${before} to ${after} (${formatChange(total, unit)}${share})`, ''];
  if (changed === 0) lines.push('No function changed.');
  else lines.push(row('flat', 'cum', 'function'));
  for (const { name, flat, cum } of functions) {
    lines.push(row(formatChange(flat, unit), formatChange(cum, unit), name));
  }
  if (functions.length < changed) {
    lines.push(
      '',
      `${formatCount(changed - functions.length)} more changed. Use --top 0 to list them all.`,
    );
  }
  if (note) lines.push('', note);
  return lines.map(printable).join('\n');
}

function row(flat: string, cum: string, name: string): string {
  return `${flat.padStart(12)} ${cum.padStart(12)}  ${name}`;
}
