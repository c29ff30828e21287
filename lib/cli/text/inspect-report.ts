import { formatTime, formatValue, plural, printable, shortLocation } from '@/lib/util/display';
import type { ReadResult } from '@/lib/formats/read';
import { stateReader } from '@/lib/profile/goroutines/state';
import { stackFrames, totalsOf, type Frame, type Snapshot } from '@/lib/profile/model';
import { siteOf } from '@/lib/profile/origin';
import { chooseType, columnOf } from '@/lib/profile/sample-type';
import { countsGoroutines } from '@/lib/profile/kinds';
import { captureOf } from '@/lib/holders/snapshot';
import { traceOf } from '@/lib/trace/summary';
import { largestLines } from './capture-text';
import { traceLines } from './trace-text';

const MOST_DETAILED = 3;
const MOST_LISTED = 40;
const MOST_SITES = 10;

type Row = [value: string, label: string];

/** A few snapshots are shown in full. Many get a line each. */
export function inspectReport({ files, warnings }: ReadResult): string {
  const found = files.flatMap(({ entry, snapshots }) =>
    snapshots.map((snapshot) => ({ entry, snapshot })),
  );
  const blocks =
    found.length <= MOST_DETAILED
      ? found.flatMap(({ entry, snapshot }) => [
          [title(snapshot, entry), ...aligned(totalRows(snapshot))],
          siteLines(snapshot),
        ])
      : [
          [
            plural(found.length, 'snapshot'),
            ...abridged(
              aligned(
                found.map(({ entry, snapshot }) => [headline(snapshot), title(snapshot, entry)]),
              ),
            ),
          ],
          ['To look for a leak in them, run "leakscope analyze".'],
        ];
  return [...blocks, warnings.map((warning) => `Warning: ${warning}`)]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map(printable).join('\n'))
    .join('\n\n');
}

function title(snapshot: Snapshot, entry: string | null): string {
  const { kind, format, capturedAt, source, program, goVersion, deltaTypes } = snapshot;
  const time = capturedAt === null ? 'undated' : formatTime(capturedAt, 'utc');
  const delta = deltaTypes && `differences in ${deltaTypes.join(' ')}`;
  return [`${kind} (${format})`, time, entry, source, program, goVersion, delta]
    .filter(Boolean)
    .join(', ');
}

function totalRows(snapshot: Snapshot): Row[] {
  return Object.entries(totalsOf(snapshot)).map(([name, value]) => {
    const unit = snapshot.sampleTypes.find(({ type }) => type === name)?.unit;
    if (unit) return [formatValue(value, unit), name];
    return [name.endsWith('_bytes') ? formatValue(value, 'bytes') : String(value), name];
  });
}

function headline(snapshot: Snapshot): string {
  const main = snapshot.kind === 'metrics' ? 'heap_alloc_bytes' : chooseType(snapshot).type;
  const rows = totalRows(snapshot);
  return (rows.find(([, name]) => name === main) ?? rows[0]).join(' ');
}

function siteLines(snapshot: Snapshot): string[] {
  if (snapshot.sampleStacks.length === 0) return [];
  const capture = captureOf(snapshot);
  if (capture) return ['Largest holders', ...largestLines(capture, MOST_SITES)];
  const trace = traceOf(snapshot);
  if (trace) return traceLines(trace, MOST_SITES);
  const { type, unit } = chooseType(snapshot);
  const values = snapshot.values[columnOf(snapshot, type)];
  const stateOf = countsGoroutines(snapshot.kind) ? stateReader(snapshot) : null;
  const sums = new Map<string, number>();
  // With a label on each goroutine, a great many samples have the same stack and creator.
  const last: { creator?: Frame; state: string; label: string }[] = [];
  values.forEach((value, sample) => {
    if (value === 0) return;
    const { creator, leaked } = snapshot.traits[snapshot.sampleTraits[sample]];
    const stack = snapshot.sampleStacks[sample];
    const own = stateOf?.(sample) ?? '';
    const state = leaked ? `${own}${own && ', '}leaked` : own;
    if (last[stack]?.state !== state || last[stack].creator !== creator) {
      const frame = siteOf(stackFrames(snapshot.stacks, stack), snapshot.kind, creator)?.frame;
      last[stack] = { creator, state, label: siteLabel(frame, state) };
    }
    const { label } = last[stack];
    sums.set(label, (sums.get(label) ?? 0) + value);
  });
  const largest = [...sums].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])).slice(0, MOST_SITES);
  const rows = largest.map(([label, sum]): Row => [formatValue(sum, unit), label]);
  return rows.length > 0 ? [`Largest sites by ${type}`, ...aligned(rows)] : [];
}

function siteLabel(frame: Frame | undefined, state: string): string {
  const place = frame?.line ? shortLocation(frame) : '';
  return [frame?.function ?? '(no stack)', place, state && `[${state}]`].filter(Boolean).join('  ');
}

function aligned(rows: Row[]): string[] {
  const width = rows.reduce((widest, [value]) => Math.max(widest, value.length), 0);
  return rows.map(([value, label]) => `  ${value.padStart(width)}  ${label}`);
}

function abridged(lines: string[]): string[] {
  if (lines.length <= MOST_LISTED) return lines;
  const half = MOST_LISTED / 2;
  const gap = `  … ${lines.length - MOST_LISTED} more; --json lists all`;
  return [...lines.slice(0, half), gap, ...lines.slice(-half)];
}
