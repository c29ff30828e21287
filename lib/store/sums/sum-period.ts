import { KIND_INFO } from '@/lib/profile/kinds';
import { isCounter } from '@/lib/profile/series/range';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { groupBy } from '@/lib/util/collections';
import type { Blob } from '../encoding/blob';
import type { Dictionary } from '../encoding/dictionary';
import { addAt, combineSamples, decodeSamples, encodeSamples } from '../encoding/samples';
import { withoutZeros, type Samples } from '../encoding/samples';
import { findSamples, loadKeyframes } from '../snapshots/load';
import { batches, type Store } from '../store';
import type { SumContents } from '../snapshots/sum-periods';
import { StepRecorder } from './step-recorder';

/** Below this, sums of whole numbers and differences between them are free of rounding. */
const EXACT_BELOW = 2 ** 51;

export interface PeriodSum extends SumContents {
  samples: Blob | null;
  steps: Blob | null;
  /** What its snapshots and their keyframes take in the database. */
  sourceBytes: number;
}

/**
 * `members` are of one instance and kind, oldest first. A part is null where it cannot stand for
 * them exactly. Undefined when one of them has gone.
 */
export async function sumPeriod(
  store: Store,
  dictionary: Dictionary,
  members: SnapshotSummary[],
  wantsSteps: boolean,
): Promise<PeriodSum | undefined> {
  const ids = members.map(({ id }) => id);
  const nothing = { ids: [], types: [], samples: null, steps: null, sourceBytes: 0 };
  const shapes = groupBy(members, (each) => JSON.stringify([each.sampleTypes, each.deltaTypes]));
  if (shapes.size > 1) return nothing;
  const allTypes = members[0].sampleTypes.map(({ type }) => type);
  const types = allTypes.filter((type) => !isCounter(members[0], type));
  const stepTypes = wantsSteps ? stepTypesOf(members) : [];
  const read = allTypes.filter((type) => types.includes(type) || stepTypes.includes(type));
  if (read.length === 0) return nothing;
  const columns = read.map((type) => allTypes.indexOf(type));

  const sums = types.map(() => new Float64Array(dictionary.size));
  let recorder = stepTypes.length > 0 ? new StepRecorder(dictionary) : undefined;
  const keyframeBytes = new Map<string | null, number>();
  let sourceBytes = 0;
  let base: { id: string | null; samples: Samples } | undefined;
  for (const batch of batches(ids, 60)) {
    const rows = await findSamples(store, batch);
    if (rows.length < batch.length) return undefined;
    const keyframes = await loadKeyframes(store, rows);
    for (const row of rows.sort((a, b) => batch.indexOf(a.id) - batch.indexOf(b.id))) {
      const keyframe = keyframes.get(row.keyframeId);
      if (keyframe && base?.id !== row.keyframeId) {
        base = { id: row.keyframeId, samples: decodeSamples(keyframe, columns) };
        keyframeBytes.set(row.keyframeId, keyframe.length);
      }
      sourceBytes += row.samples.length;
      const own = decodeSamples(row.samples, columns);
      const samples = keyframe ? combineSamples(base!.samples, own, 1) : own;
      if (!samples.values.every((column) => isBelow(column, EXACT_BELOW / ids.length))) {
        return nothing;
      }
      const positions = dictionary.positionsOf(samples.ids);
      const columnOf = (type: string): Float64Array => samples.values[read.indexOf(type)];
      types.forEach((type, i) => addAt(sums[i], positions, columnOf(type)));
      // A dump says more of its goroutines than steps can hold.
      if (row.goroutines || !recorder?.add(positions, stepTypes.map(columnOf)))
        recorder = undefined;
    }
  }
  for (const bytes of keyframeBytes.values()) sourceBytes += bytes;
  const samples =
    types.length > 0 ? encodeSamples(withoutZeros({ ids: dictionary.ids(), values: sums })) : null;
  return { ids, types, samples, steps: recorder?.encode(members[0]) ?? null, sourceBytes };
}

function isBelow(values: Float64Array, bound: number): boolean {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) >= bound) return false;
  return true;
}

/** The type of their level, then that of what they allocated. None unless they are whole levels. */
function stepTypesOf(members: SnapshotSummary[]): string[] {
  const [{ kind, totals, deltaTypes }] = members;
  const level = KIND_INFO[kind].chart?.[1];
  if (!level || !(level in totals) || deltaTypes?.some((type) => !type.startsWith('alloc_'))) {
    return [];
  }
  if (members.some(({ omitted }) => omitted)) return [];
  return 'alloc_space' in totals ? [level, 'alloc_space'] : [level];
}
