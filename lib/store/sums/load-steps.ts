import type { Kind } from '@/lib/profile/kinds';
import type { SteppedSeries } from '@/lib/profile/series/steps';
import { groupBy } from '@/lib/util/collections';
import { decodeSteps } from '../encoding/steps';
import { loadDictionary } from '../snapshots/dictionaries';
import type { Store } from '../store';
import { findSums, SUM_PERIODS_MS, type SeriesMember } from '../snapshots/sum-periods';

/** A period's steps take about as long to read as this many of its snapshots. */
const FEWEST_WANTED = 4;

export interface LoadedSteps {
  series: SteppedSeries;
  /** The wanted snapshots that it holds: the row of each, by id. */
  rows: Map<string, number>;
}

/** The stored steps that hold any of `wanted`. Each snapshot comes once at most. */
export async function* loadSteps(
  store: Store,
  serviceId: string,
  wanted: (SeriesMember & { id: string })[],
): AsyncGenerator<LoadedSteps> {
  for (const [kind, own] of groupBy(wanted, (each): Kind => each.kind)) {
    const left = new Map(own.map((each) => [each.id, each]));
    for (const periodMs of SUM_PERIODS_MS) {
      const period = { serviceId, periodMs };
      for await (const sums of findSums(
        store,
        period,
        'steps',
        [...left.values()],
        FEWEST_WANTED,
      )) {
        if (sums.length === 0) continue;
        const dictionary = await loadDictionary(store, serviceId);
        for (const { ids: snapshots, dictionaryEpoch, blob } of sums) {
          const rows = new Map<string, number>();
          snapshots.forEach((id, row) => left.has(id) && rows.set(id, row));
          if (rows.size === 0 || dictionaryEpoch !== dictionary.epoch) continue;
          const { ids, ...steps } = decodeSteps(blob);
          const positions = dictionary.findPositions(ids);
          if (!positions) continue;
          for (const id of rows.keys()) left.delete(id);
          const samples = dictionary.resolveAt(positions, []);
          yield { series: { ...samples, ...steps, kind, rowCount: snapshots.length }, rows };
        }
      }
    }
  }
}
