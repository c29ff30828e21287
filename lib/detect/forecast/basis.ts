import type { TimeToLimit } from '@/lib/model/report';
import { formatBytes } from '@/lib/util/display';
import type { Crossing } from './crossing';
import type { MemoryHistory } from './history';
import type { MemoryGrowth } from './projection';

const IN_USE: Record<MemoryHistory['source'], string> = {
  anonymous: 'is in use, not counting mapped files.',
  resident: 'is resident.',
  go: "is in use by Go's own accounts. The resident size is not known.",
  estimate: 'is in use, as a guess: no figure gives the size of the process.',
};

/** What a figure rests on, and what in it is a guess. */
export function basisOf(
  crossing: Crossing,
  { limitBytes, limitSource }: Pick<TimeToLimit, 'limitBytes' | 'limitSource'>,
): string {
  const { growth, usedBytes } = crossing;
  const { source, guessedStackBytes } = growth.history;
  const share = `${formatBytes(usedBytes)} of ${formatBytes(limitBytes)}`;
  const sentences =
    limitSource === 'GOMEMLIMIT'
      ? [
          `The live heap, stacks and runtime take ${share}.`,
          'GOMEMLIMIT is soft: beyond it the process runs on, but collects almost without pause.',
        ]
      : [`${share} ${IN_USE[source]}`, ...headroomWords(crossing, limitBytes)];
  if (guessedStackBytes && grows(growth, 'stacks'))
    sentences.push(`A goroutine's stack is taken to be ${formatBytes(guessedStackBytes)}.`);
  if (source === 'resident' && growth.history.live && grows(growth, 'outside'))
    sentences.push('Any mapped files count here, though the kernel can reclaim them.');
  return sentences.join(' ');
}

function grows({ paces }: MemoryGrowth, part: keyof MemoryGrowth['paces']): boolean {
  const { rate = 0, error = 0 } = paces[part] ?? {};
  return rate > 2 * error;
}

function headroomWords({ growth, assumed }: Crossing, limitBytes: number): string[] {
  const { softLimit = Infinity, statesLimit, goal } = growth.history;
  const { gogc_percent: gogc, memory_limit_bytes: stated } = growth.latest;
  if (!grows(growth, 'live') && !grows(growth, 'stacks')) return [];
  if (assumed.isSqueezed)
    return ['No GC headroom is counted, since the usual amount would not fit.'];
  if (softLimit < limitBytes) {
    const which = stated
      ? `GOMEMLIMIT (${formatBytes(softLimit)})`
      : `What looks like a GOMEMLIMIT near ${formatBytes(softLimit)}`;
    return [`${which} makes the collector give up its headroom first.`];
  }
  const counted =
    gogc === undefined && !goal
      ? 'GOGC is taken to be 100.'
      : `GC headroom is counted${statesLimit && gogc! > 0 ? `, at GOGC=${gogc}` : ' as measured'}.`;
  return stated || statesLimit
    ? [counted]
    : [counted, 'The latest time allows for a GOMEMLIMIT, which these snapshots would not state.'];
}
