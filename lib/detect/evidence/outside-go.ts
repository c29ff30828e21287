import type { Metrics } from '@/lib/profile/metrics';
import { formatBytes, formatCount } from '@/lib/util/display';
import type { Stream } from '../input/runs';
import { OUTSIDE_GO } from '../thresholds';
import { highest, last } from '../trend/series';

export type MetricsFigure = (metrics: Metrics) => number | undefined;

/** How much a figure has changed since the growth began. NaN when it is missing. */
type Change = (figure: MetricsFigure) => number;

/** The kernel takes back mapped files and lazily freed pages when it needs them, so they are left out. */
export const resident: MetricsFigure = (metrics) => {
  const bytes = metrics.rss_anon_bytes ?? metrics.rss_bytes;
  return bytes && bytes - (metrics.lazy_free_bytes ?? 0);
};

/** Unlike the breakdown's figure this may be negative, since Go counts pages it never touched. */
export const outsideGo: MetricsFigure = (metrics) => {
  const { sys_bytes: mapped, heap_released_bytes: released = 0 } = metrics;
  const rss = resident(metrics);
  return rss === undefined || mapped === undefined ? undefined : rss - (mapped - released);
};

/** The grounds for blaming growth on memory outside Go, or null when Go may account for it. */
export function groundsForNative(stream: Stream, change: Change): string[] | null {
  const { metrics } = last(stream.digests);
  const grounds =
    outsideGo(metrics) === undefined ? beyondHeap(stream, change) : beyondAccounts(metrics, change);
  const threads = change((each) => each.threads);
  return (
    (grounds && [
      grounds,
      ...(threads >= OUTSIDE_GO.notableThreads
        ? [`The process gained ${formatCount(threads)} threads, each with a stack.`]
        : []),
      metrics.rss_anon_bytes === undefined
        ? 'The growth may be memory allocated by C code. It may also be a mapped file such as a database, which is not a leak. These metrics cannot tell which.'
        : 'The growth is in anonymous memory, so it is not a mapped file.',
    ]) ||
    null
  );
}

/** The difference also rises while RSS catches up with Go's accounts, or when released pages stay. */
function beyondAccounts(newest: Metrics, change: Change): string | null {
  const [gain, rss] = [change(outsideGo), change(resident)];
  const isMost = (bytes: number, of: number): boolean => bytes >= of / 2;
  const staysReleased =
    isMost(
      change((metrics) => metrics.heap_released_bytes ?? 0),
      gain,
    ) &&
    isMost(
      change((metrics) => metrics.sys_bytes),
      rss,
    );
  if (!isMost(outsideGo(newest)!, gain) || !isMost(rss, gain) || staysReleased) return null;
  return `RSS rose by ${formatBytes(rss)}, and the Go runtime's memory statistics explain ${formatBytes(Math.max(0, rss - gain))} of that.`;
}

/** With no runtime accounts, Go's share is at most the heap with its headroom, and the stacks. */
function beyondHeap({ run, digests }: Stream, change: Change): string | null {
  const heap = highest(
    run.digests.map(
      ({ kind, totals, metrics }) =>
        (kind === 'heap' ? totals.inuse_space : metrics.heap_alloc_bytes) ?? 0,
    ),
  );
  const goroutines = highest(
    run.digests.map(({ totals, metrics }) => totals.goroutine ?? metrics.goroutines ?? 0),
  );
  const most = OUTSIDE_GO.heapFactor * heap + OUTSIDE_GO.goroutineBytes * goroutines;
  const gain = change(resident);
  if (heap === 0 || resident(last(digests).metrics)! - most < gain / 2 || gain < heap) return null;
  return `RSS rose by ${formatBytes(gain)}, while the Go heap never exceeded ${formatBytes(heap)}.`;
}
