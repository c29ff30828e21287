import type { Kind } from '@/lib/profile/kinds';
import { periodStart } from '@/lib/profile/series/timeline';
import { groupBy } from '@/lib/util/collections';
import { batches, selectIn, type Store } from '../store';

/** A day of polls is then about five long sums, seven short ones and thirty single snapshots. */
export const SHORT_SUM_MS = 30 * 60_000;
export const LONG_SUM_MS = 4 * 3_600_000;
export const SUM_PERIODS_MS = [LONG_SUM_MS, SHORT_SUM_MS];

/** Fewer snapshots than this are read about as quickly one by one. */
export const FEWEST_SUMMED = 8;

/** Bounds the blobs in memory at once. */
const SUMS_A_QUERY = 64;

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

type SumRow = Omit<StoredSum, keyof SumContents> & { contents: string };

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
  const text = `SELECT "dictionaryEpoch", "contents", "${part}" AS "blob" FROM "RangeSum"
    WHERE "serviceId" = $1 AND "kind" = $2 AND "periodMs" = $3 AND "instance" = $4
      AND "start" IN (?) AND "${part}" IS NOT NULL`;
  for (const [kind, ofKind] of groupBy(wanted, (each) => each.kind)) {
    for (const [instance, own] of groupBy(ofKind, (each) => each.instance)) {
      const periods = groupBy(own, ({ capturedAt }) => periodStart(capturedAt, periodMs));
      const starts = [...periods.keys()].filter((start) => periods.get(start)!.length >= fewest);
      for (const batch of batches(starts, SUMS_A_QUERY)) {
        const key = [serviceId, kind, periodMs, instance];
        const rows = await selectIn<SumRow>(store.sql, text, key, batch);
        yield rows.map(({ contents, ...row }) => ({
          ...(JSON.parse(contents) as SumContents),
          ...row,
        }));
      }
    }
  }
}
