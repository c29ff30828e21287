import { restartBetween } from '@/lib/profile/series/restart';
import { UserError } from '@/lib/util/errors';
import type { SampleType, Snapshot } from '@/lib/profile/model';
import { rangeWeights } from '@/lib/profile/series/range';
import type { Selection } from '@/lib/profile/series/selection';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { loadDictionary } from './dictionaries';
import { addAt, decodeSamples, withoutZeros } from '../encoding/samples';
import { loadKeyframes, loadSnapshot } from './load';
import { getService } from '../services';
import { getSummary, listSummaries } from './rows';
import { batches, type Store } from '../store';

/** Oldest first. A range may hold none. */
export async function listSelection(
  store: Store,
  selection: Selection,
): Promise<SnapshotSummary[]> {
  if ('snapshot' in selection) return [await getSummary(store, selection.snapshot)];
  const service = await getService(store, selection.service);
  return listSummaries(store.db, service.id, selection);
}

/**
 * What `listSelection` gave, as one snapshot in whole numbers. A range is merged by the rules of
 * `rangeWeights`. Call it from a worker task.
 */
export async function loadListed(store: Store, summaries: SnapshotSummary[]): Promise<Snapshot> {
  if (summaries.length === 0) {
    throw new UserError('not_found', 'No snapshot is in this range. Widen it, or drop a filter.');
  }
  if (summaries.some(({ kind }) => kind !== summaries[0].kind)) {
    throw new UserError('bad_request', 'The range holds several kinds of snapshot. Name one.');
  }
  return summaries.length === 1
    ? loadSnapshot(store, summaries[0].id)
    : mergeSnapshots(store, summaries);
}

/** For each merged sample type: the stored column that feeds it, and by what factor. */
type Terms = { column: number; weight: number }[];

/** The merge is linear, so a keyframe is added once, with the weight of all that rest on it. */
async function mergeSnapshots(store: Store, summaries: SnapshotSummary[]): Promise<Snapshot> {
  const newest = summaries[summaries.length - 1];
  const { serviceId, sampleTypes } = newest;
  const termsById = termsOf(summaries, sampleTypes);
  const dictionary = await loadDictionary(store, serviceId);
  const sums = sampleTypes.map(() => new Float64Array(dictionary.size));
  // A counter has no weight but at the ends of a run, so most of its columns are never decoded.
  const add = (blob: Uint8Array, terms: Terms): void => {
    const weighty = terms.filter(({ weight }) => weight !== 0).map(({ column }) => column);
    const columns = [...new Set(weighty)].sort((a, b) => a - b);
    const { ids, values } = decodeSamples(blob, columns);
    const positions = dictionary.positionsOf(ids);
    terms.forEach(({ column, weight }, type) => {
      if (weight !== 0) addAt(sums[type], positions, values[columns.indexOf(column)], weight);
    });
  };

  for (const batch of batches([...termsById.keys()], 200)) {
    const rows = await store.db.snapshot.findMany({
      where: { id: { in: batch } },
      select: { id: true, keyframeId: true, samples: true },
    });
    if (rows.length < batch.length) {
      throw new UserError('gone', 'Part of the range expired while it was being read. Try again.');
    }
    const termsFor = (id: string): Terms => termsById.get(id) ?? [];
    for (const row of rows) add(row.samples, termsFor(row.id));
    for (const [id, keyframe] of await loadKeyframes(store.db, rows)) {
      const resting = rows.filter(({ keyframeId }) => keyframeId === id);
      for (const terms of sumTerms(resting.map((row) => termsFor(row.id)))) add(keyframe, terms);
    }
  }

  const samples = withoutZeros({
    ids: new Float64Array(dictionary.size).map((_, position) => dictionary.idAt(position)),
    values: sums.map(roundKeepingTotal),
  });
  const { kind, format, capturedAt, defaultType, period, program, buildId, goVersion } = newest;
  const info = { kind, format, capturedAt, defaultType, period, program, buildId, goVersion };
  // How much a merge of partial listings lacks is not known.
  const partial = summaries.flatMap(({ omitted }) => omitted ?? []);
  const omitted =
    partial.length > 0 ? { callers: partial.find(({ callers }) => callers)?.callers } : undefined;
  return { ...info, omitted, sampleTypes, metrics: {}, ...dictionary.resolve(samples) };
}

/** Passes each remainder on, or short-lived samples that average under a half would all vanish. */
function roundKeepingTotal(values: Float64Array): Float64Array {
  let remainder = 0;
  return values.map((value) => {
    if (Number.isInteger(value)) return value;
    const rounded = Math.round(value + remainder);
    remainder += value - rounded;
    return rounded;
  });
}

function termsOf(summaries: SnapshotSummary[], sampleTypes: SampleType[]): Map<string, Terms> {
  const isRestart = (a: SnapshotSummary, b: SnapshotSummary): boolean => !!restartBetween(a, b);
  const weights = sampleTypes.map(({ type }) => rangeWeights(summaries, type, isRestart));
  return new Map(
    summaries.map((summary) => [
      summary.id,
      sampleTypes.map(({ type }, i) => ({
        column: summary.sampleTypes.findIndex((own) => own.type === type),
        weight: weights[i].get(summary.id) ?? 0,
      })),
    ]),
  );
}

/** Adds up the weights of terms that read the same columns. */
function sumTerms(all: Terms[]): Terms[] {
  const byColumns = new Map<string, Terms>();
  for (const terms of all) {
    const key = terms.map(({ column }) => column).join();
    const sum = byColumns.get(key);
    byColumns.set(
      key,
      terms.map(({ column, weight }, i) => ({ column, weight: weight + (sum?.[i].weight ?? 0) })),
    );
  }
  return [...byColumns.values()];
}
