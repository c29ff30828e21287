import type { TimeToLimit } from '@/lib/model/report';
import { formatBytes } from '@/lib/util/display';
import type { Crossing } from './crossing';
import type { MemoryHistory } from './history';
import type { MemoryGrowth } from './projection';

const IN_USE: Record<MemoryHistory['source'], string> = {
  anonymous: 'is in use, not counting mapped files.',
  resident: 'is in use (RSS).',
  go: 'is in use, according to the Go runtime. RSS is not known.',
  estimate: 'is in use. This is a guess, because no metric gives the size of the process.',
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
          'GOMEMLIMIT is a soft limit: above it the process keeps running, but the garbage collector runs almost constantly.',
        ]
      : [`${share} ${IN_USE[source]}`, ...headroomWords(crossing, limitBytes)];
  if (guessedStackBytes && grows(growth, 'stacks'))
    sentences.push(
      `The estimate assumes ${formatBytes(guessedStackBytes)} of stack for each goroutine.`,
    );
  if (source === 'resident' && growth.history.live && grows(growth, 'outside'))
    sentences.push('RSS includes mapped files, although the kernel can reclaim them.');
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
    return [
      'The estimate leaves no room for garbage between collections, because the usual amount would not fit under the limit.',
    ];
  if (softLimit < limitBytes) {
    const which = stated
      ? `GOMEMLIMIT (${formatBytes(softLimit)})`
      : `GOMEMLIMIT seems to be about ${formatBytes(softLimit)}, which`;
    return [`${which} makes Go collect garbage more often before the limit is reached.`];
  }
  const counted =
    gogc === undefined && !goal
      ? 'The estimate assumes GOGC=100.'
      : `The estimate includes the garbage that builds up between collections${statesLimit && gogc! > 0 ? `, at GOGC=${gogc}` : ', as measured'}.`;
  return stated || statesLimit
    ? [counted]
    : [
        counted,
        'These snapshots do not show whether GOMEMLIMIT is set, so the upper estimate allows for it.',
      ];
}
