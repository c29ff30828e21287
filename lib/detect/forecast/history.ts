import { chartedType, kindsWith } from '@/lib/profile/kinds';
import type { Metrics } from '@/lib/profile/metrics';
import type { Digest } from '../input/digest';
import type { Series } from '../trend/series';
import { heldByGo, levelAt, metric, seriesFrom, total, usable, type DigestFigure } from './figures';
import { heapHistory, type HeapHistory } from './heap-history';
import { stackBytesEach } from './stack-size';
import { TUNING } from './tuning';

/** The parts of a process's memory over time, each from the best source that the snapshots have. */
export interface MemoryHistory extends HeapHistory {
  stacks?: Series;
  /** Where no figure gives `stacks`: the size that each goroutine's was taken to be. */
  guessedStackBytes?: number;
  /** Memory that is not Go's. All of the process, where Go's part cannot be told from the rest. */
  outside?: Series;
  /** What counts against a hard limit, where a figure gives it. */
  used?: Series;
  source: 'anonymous' | 'resident' | 'go' | 'estimate';
}

/** `latest` holds the run's newest figures. With `goOnly`, memory outside Go is left out. */
export function historyOf(digests: Digest[], latest: Metrics, goOnly: boolean): MemoryHistory {
  const heap = heapHistory(digests, latest);
  const stacks = stackHistory(digests);
  if (goOnly) return { ...heap, ...stacks, source: 'go' };
  const go = usable(digests, seriesFrom(digests, heldByGo));
  const anonymous = usable(digests, seriesFrom(digests, metric('rss_anon_bytes')));
  const resident = anonymous ?? usable(digests, seriesFrom(digests, metric('rss_bytes')));
  if (!resident) {
    const outside = usable(digests, seriesFrom(digests, total('native', 'inuse_space')));
    return {
      ...heap,
      ...stacks,
      outside,
      used: go && outside ? plus(go, outside, 1) : go,
      source: go ? 'go' : 'estimate',
    };
  }
  const source = anonymous ? 'anonymous' : 'resident';
  if (!go || !heap.live) return { outside: resident, used: resident, source };
  return { ...heap, ...stacks, outside: plus(resident, go, -1), used: resident, source };
}

function plus({ t, y }: Series, other: Series, factor: number): Series {
  return { t, y: y.map((level, i) => level + factor * levelAt(other, t[i])) };
}

/** Only one source is ever read, so a goroutine that several of them show counts once. */
function stackHistory(digests: Digest[]): Pick<MemoryHistory, 'stacks' | 'guessedStackBytes'> {
  const read = (figure: DigestFigure): Series | undefined =>
    usable(digests, seriesFrom(digests, figure));
  const stacks =
    read(metric('stack_bytes')) ??
    read(({ metrics: { stack_scan_bytes: inUse } }) => inUse && inUse / TUNING.stackInUse);
  if (stacks) return { stacks };
  const counts =
    read(metric('goroutines')) ??
    kindsWith('goroutines')
      .map((kind) => read(total(kind, chartedType(kind))))
      .find(Boolean);
  if (!counts) return {};
  const each = stackBytesEach(digests);
  return {
    stacks: { t: counts.t, y: counts.y.map((count) => count * each) },
    guessedStackBytes: each,
  };
}
