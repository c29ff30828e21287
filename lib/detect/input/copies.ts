import { compareCaptureNames } from '@/lib/profile/placing/path-words';
import { groupBy } from '@/lib/util/collections';
import { MINUTE } from '@/lib/util/units';
import { changes, last, median } from '../trend/series';
import type { Digest } from './digest';

/** Files written closer together than this were copied or uploaded, not captured. */
const COPY_SPACING_MS = 500;
/** A longer pause starts another batch. It is above the two seconds to which zip rounds a time. */
const BATCH_PAUSE_MS = 5000;

/**
 * Text files carry no time, and copying gives them all one. Such a series is put in the order of
 * its names, a minute apart, and marked as undated. The result is in the order of `digests`.
 */
export function orderCopies(digests: readonly Digest[]): Digest[] {
  const guessed = digests.filter(({ isTimeGuessed, undated }) => isTimeGuessed && !undated);
  const respaced = new Map<Digest, Digest>();
  for (const series of groupBy(guessed, ({ instance, form }) => `${form} ${instance}`).values()) {
    for (const batch of batchesOf(series).filter(isCopied)) {
      const end = last(batch).at;
      batch.toSorted(byCaptureOrder).forEach((each, i) => {
        respaced.set(each, { ...each, at: end - (batch.length - 1 - i) * MINUTE, undated: true });
      });
    }
  }
  return digests.map((each) => respaced.get(each) ?? each);
}

function batchesOf(series: Digest[]): Digest[][] {
  const batches: Digest[][] = [];
  for (const each of series.toSorted((a, b) => a.at - b.at)) {
    const open = batches.at(-1);
    if (open && each.at - last(open).at <= BATCH_PAUSE_MS) open.push(each);
    else batches.push([each]);
  }
  return batches;
}

/** The snapshots of one file are spaced by the file's own clock, however closely. */
function isCopied(batch: Digest[]): boolean {
  const gaps = changes(Float64Array.from(batch, ({ at }) => at));
  const ticks = changes(Float64Array.from(batch, ({ elapsedMs }) => elapsedMs ?? NaN));
  const clocked = gaps.filter((gap, i) => ticks[i] > 0 && Math.abs(gap - ticks[i]) <= 1);
  return 2 * clocked.length < gaps.length && median(gaps) < COPY_SPACING_MS;
}

/** Where names say nothing, a counter does. Files with no names stay in the order of their arrival. */
function byCaptureOrder(a: Digest, b: Digest): number {
  if (!a.path || !b.path) return 0;
  const counterOf = ({ totals, waits }: Digest): number =>
    totals.alloc_space ?? waits?.newestId ?? 0;
  return compareCaptureNames(a.path, b.path) || counterOf(a) - counterOf(b);
}
