import type { Kind } from '@/lib/profile/kinds';
import { periodStart } from '@/lib/profile/series/timeline';
import { groupBy } from '@/lib/util/collections';
import { batches, type Store } from '../store';

/** A day of polls is then about five long sums, seven short ones and thirty single snapshots. */
export const SHORT_SUM_MS = 30 * 60_000;
export const LONG_SUM_MS = 4 * 3_600_000;
export const SUM_PERIODS_MS = [LONG_SUM_MS, SHORT_SUM_MS];

/** Fewer snapshots than this are read about as quickly one by one. */
export const FEWEST_SUMMED = 8;

/** Bounds the blobs in memory at once. */
const INSTANCES_A_QUERY = 8;

export interface SumContents {
  /** In the order of the rows of `steps`. */
  ids: string[];
  /** The columns of `samples`. */
  types: string[];
}

export interface StoredSum extends SumContents {
  dictionaryEpoch: number;
  blob: Uint8Array;
}

export interface SeriesMember {
  instance: string;
  kind: Kind;
  capturedAt: number;
}

/**
 * One part of the sums of the periods that hold `fewest` or more of `wanted`. Snapshots may have
 * come, gone or moved since a sum was made, so only its `ids` say what it holds.
 */
export async function* findSums(
  store: Store,
  { serviceId, periodMs }: { serviceId: string; periodMs: number },
  part: 'samples' | 'steps',
  wanted: SeriesMember[],
  fewest: number,
): AsyncGenerator<StoredSum[]> {
  for (const [kind, ofKind] of groupBy(wanted, (each) => each.kind)) {
    const instances = [...groupBy(ofKind, (each) => each.instance)]
      .map(([instance, own]) => {
        const periods = groupBy(own, ({ capturedAt }) => periodStart(capturedAt, periodMs));
        const starts = [...periods.keys()].filter((start) => periods.get(start)!.length >= fewest);
        return { instance, starts };
      })
      .filter(({ starts }) => starts.length > 0);
    for (const batch of batches(instances, INSTANCES_A_QUERY)) {
      const instance = { in: batch.map((each) => each.instance) };
      for (const starts of batches([...new Set(batch.flatMap((each) => each.starts))], 48)) {
        const rows = await store.db.rangeSum.findMany({
          where: { serviceId, kind, periodMs, instance, start: { in: starts } },
          select: {
            dictionaryEpoch: true,
            contents: true,
            samples: part === 'samples',
            steps: part === 'steps',
          },
        });
        yield rows.flatMap(({ dictionaryEpoch, contents, [part]: blob }) =>
          blob ? { ...(JSON.parse(contents) as SumContents), dictionaryEpoch, blob } : [],
        );
      }
    }
  }
}
