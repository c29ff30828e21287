import type { HolderAllocation, Container, Holder, HoldersCapture } from '@/lib/model/holders';
import { pathBeside, unsampledWords } from '@/lib/holders/words';
import { siteOf } from '@/lib/profile/origin';
import { groupBy, sumOf } from '@/lib/util/collections';
import { formatBytes, formatCount, formatPercent, plural, printable } from '@/lib/util/display';
import { shortFunction, shortLocation } from '@/lib/util/display';

const PROGRESS_MS = 3000;
const TYPE_ROWS = 5;
/** Sizes within this factor read as the same. */
const NOTABLY_MORE = 1.1;
const INDENT = ' '.repeat(25);

export function note(message: string): void {
  process.stderr.write(`${message}\n`);
}

export function formatPause(ms: number): string {
  return ms < 1000 ? `${ms} ms` : `${Number((ms / 1000).toFixed(1))} s`;
}

/** Silent for work that is soon over. */
export function progressOf(work: string): (bytes?: number) => void {
  let last = performance.now();
  return (bytes) => {
    if (performance.now() - last < PROGRESS_MS) return;
    last = performance.now();
    note(bytes === undefined ? `${work}.` : `${work}: ${formatBytes(bytes)} so far.`);
  };
}

export function describeHolders(capture: HoldersCapture, rows: number): string {
  const { holders, site, types } = capture;
  const heap = `${formatBytes(capture.reachableBytes)} in ${plural(capture.reachableObjects, 'object')}`;
  const lines = [
    `${heap} is reachable in ${capture.program || 'the program'} (${capture.goVersion}).`,
  ];
  if (site !== null) {
    const bytes = sumOf(holders, (holder) => holder.bytes);
    const about = capture.sampleRate > 1 ? 'About ' : '';
    lines.push(
      holders.length > 0
        ? `${about}${formatBytes(bytes)} of it was allocated under ${site}.`
        : `No sampled object that is still reachable was allocated under ${site}.`,
    );
    if (capture.unsampledBytes) lines.push(unsampledWords(capture.unsampledBytes));
  }
  if (holders.length > 0) lines.push('', row('size', 'objects', 'held by'));
  for (const holder of holders.slice(0, rows)) {
    lines.push(row(formatBytes(holder.bytes), formatCount(holder.objects), holder.path));
    lines.push(...detailsOf(holder, capture).map((detail) => INDENT + detail));
  }
  if (holders.length > rows)
    lines.push('', `${formatCount(holders.length - rows)} more. --top 0 lists all.`);
  if (site === null && types.length > 0) {
    lines.push('', row('size', 'objects', 'type'));
    for (const { type, bytes, objects } of types.slice(0, TYPE_ROWS)) {
      lines.push(row(formatBytes(bytes), formatCount(objects), type || '(not known)'));
    }
  }
  for (const warning of capture.warnings) lines.push('', warning);
  return lines.map(printable).join('\n');
}

function row(size: string, objects: string, text: string): string {
  return `${size.padStart(10)} ${objects.padStart(10)}  ${text}`;
}

function detailsOf(holder: Holder, { sampleRate }: HoldersCapture): string[] {
  const { containers, allocations, pinned, totalBytes, retainedBytes } = holder;
  const details: string[] = [];
  // The one with the most entries each, since a buffer's length in bytes says nothing new.
  const [largest] = containers
    .filter(({ elementType, length }) => elementType !== 'uint8' && length > 1)
    .sort((a, b) => b.length / b.count - a.length / a.count);
  if (largest)
    details.push(describeContainer({ ...largest, path: pathBeside(largest.path, holder.path) }));
  if (pinned) {
    details.push(
      `only ${formatBytes(pinned.usedBytes)} is in use: small slices keep large arrays alive`,
    );
  }
  const site = largestSite(allocations);
  if (site) {
    const share = site.bytes / holder.bytes;
    const part = share < 0.95 ? `${formatPercent(share)} ` : '';
    const basis = sampleRate > 1 ? `, by ${plural(site.samples, 'sample')}` : '';
    details.push(`${part}allocated at ${site.place}${basis}`);
  }
  if (holder.shared) {
    details.push(`shared with ${pathBeside(holder.sharedWith[0] ?? 'other paths', holder.path)}`);
  } else if (totalBytes > NOTABLY_MORE * holder.bytes) {
    const rest = totalBytes - retainedBytes;
    const more =
      totalBytes > NOTABLY_MORE * retainedBytes
        ? `, and shares ${formatBytes(rest)} more with other paths`
        : '';
    details.push(`retains ${formatBytes(retainedBytes)} in all${more}`);
  }
  if (holder.guess) details.push('a guess: part of this path was inferred');
  return details;
}

function largestSite(
  allocations: HolderAllocation[],
): { place: string; bytes: number; samples: number } | undefined {
  const byPlace = groupBy(allocations, ({ stack }) => {
    const frame = siteOf(stack)?.frame;
    return frame && `${shortFunction(frame.function)} (${shortLocation(frame)})`;
  });
  return [...byPlace]
    .flatMap(([place, same]) =>
      place
        ? [{ place, bytes: sumOf(same, (a) => a.bytes), samples: sumOf(same, (a) => a.samples) }]
        : [],
    )
    .sort((a, b) => b.bytes - a.bytes)[0];
}

function describeContainer({ kind, path, count, length }: Container): string {
  if (kind === 'goroutines') return `in ${plural(length, 'goroutine')}`;
  const spread = count > 1 ? ` in ${formatCount(count)} of them` : '';
  return `${path} has ${plural(length, 'entry', 'entries')}${spread} (${kind})`;
}
