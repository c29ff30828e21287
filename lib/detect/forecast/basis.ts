import type { TimeToLimit } from '@/lib/model/report';
import { formatBytes } from '@/lib/util/display';
import type { History } from './history';
import type { Growth } from './projection';
import { TUNING } from './tuning';

const IN_USE: Record<History['source'], string> = {
  anonymous: 'is in use, not counting mapped files.',
  resident: 'is resident.',
  go: "is in use by Go's own accounts, which leave out C memory.",
  estimate: 'is in use, as a guess from the size of the heap.',
};

/** What a figure rests on, and what in it is a guess. */
export function basisOf(
  { history, paces, latest }: Growth,
  { limitBytes, limitSource }: Pick<TimeToLimit, 'limitBytes' | 'limitSource'>,
  usedBytes: number,
): string {
  const share = `${formatBytes(usedBytes)} of ${formatBytes(limitBytes)}`;
  const grows = (part: keyof typeof paces): boolean =>
    paces[part] !== undefined && paces[part].rate > paces[part].error;
  const stacks =
    grows('goroutines') &&
    `A goroutine's stack is taken to be ${formatBytes(TUNING.stackBytes.usual)}.`;
  if (limitSource === 'GOMEMLIMIT') {
    return sentences(
      `The live heap, stacks and runtime take ${share}.`,
      'GOMEMLIMIT is soft: beyond it the process runs on, but collects almost without pause.',
      stacks,
    );
  }
  const { softLimit } = history;
  const gogc = latest.gogc_percent;
  const headroom =
    softLimit !== undefined && softLimit < limitBytes
      ? `GOMEMLIMIT (${latest.memory_limit_bytes ? '' : 'it seems to be about '}${formatBytes(softLimit)}) makes the collector give up its headroom first.`
      : gogc === undefined && !history.goal
        ? 'GOGC is taken to be 100. With a metrics page it would be measured.'
        : `The collector's headroom is counted${gogc !== undefined && gogc > 0 ? `, at GOGC=${gogc}` : ''}.`;
  return sentences(
    `${share} ${IN_USE[history.source]}`,
    (grows('live') || grows('stacks')) && headroom,
    stacks,
    history.source === 'resident' &&
      grows('outside') &&
      'Any mapped files are counted, though the kernel can reclaim them.',
  );
}

function sentences(...all: (string | false)[]): string {
  return all.filter(Boolean).join(' ');
}
