/** Why a process, or its container, is so much larger than its heap. */
import { liveHeapBytes } from '@/lib/profile/memory-breakdown';
import { memoryCauses, type MemoryCause } from '@/lib/profile/memory-causes';
import { formatBytes } from '@/lib/util/display';
import { latestMetrics } from '../forecast/latest-metrics';
import { statedTotal } from '../input/digest';
import { kindStreams, type Run } from '../input/runs';
import { NOTES, OUTSIDE_GO } from '../thresholds';
import { last } from '../trend/series';
import { CAPTURE } from './captures';

export interface ResidentGap {
  bytes: number;
  largest: MemoryCause['cause'];
  /** The two sizes, and the largest cause. */
  sentence: string;
  /** Every cause that is worth naming. */
  account: string;
  step: string;
}

const STEPS: Partial<Record<MemoryCause['cause'], string>> = {
  unexplained: CAPTURE.heapWithFigures,
  'outside-go': CAPTURE.native,
  stacks: CAPTURE.wholeDump,
};

/** Undefined where either size is unknown, or the heap and its usual headroom explain the rest. */
export function residentGap(run: Run): ResidentGap | undefined {
  const metrics = latestMetrics(run);
  const [profiles] = kindStreams([run], 'heap');
  const heap = liveHeapBytes(metrics) ?? (profiles && statedTotal(last(profiles.digests)));
  const { rss_bytes: rss = 0, cgroup_usage_bytes: usage = 0 } = metrics;
  const size = Math.max(rss, usage);
  if (heap === undefined || size < OUTSIDE_GO.heapFactor * heap + NOTES.residentBytes)
    return undefined;
  const causes = memoryCauses({ ...metrics, heap_live_bytes: heap }).filter(
    ({ bytes }) => bytes >= NOTES.residentShare * size,
  );
  const largest = causes.find(({ scope }) => scope !== 'aside');
  if (!largest) return undefined;
  const isContainer = largest.scope === 'container' || rss === metrics.working_set_bytes;
  const sizes = `The ${isContainer ? 'container uses' : 'process has'} ${formatBytes(isContainer ? size : rss)}${isContainer ? '' : ' of RSS'}, and the live heap is only ${formatBytes(heap)}.`;
  const hint =
    largest.cause === 'unexplained'
      ? ' The unexplained part may be garbage, heap that was freed and not yet returned, goroutine stacks or C memory.'
      : '';
  const doubt = isOneMoment(run)
    ? ''
    : ' This comparison is valid only if the files were captured at about the same time.';
  return {
    bytes: size - heap,
    largest: largest.cause,
    sentence: `${sizes} Of the rest, ${partWords(largest)}.${doubt}`,
    account: `${sizes} Of the rest, ${causes.map(partWords).join('; ')}.${hint}${doubt}`,
    step: STEPS[largest.cause] ?? CAPTURE.laterHeap,
  };
}

function partWords({ bytes, label, isEstimate }: MemoryCause): string {
  return `${isEstimate ? 'about ' : ''}${formatBytes(bytes)} is ${label}`;
}

/** Undefined unless the run's figures come from the kernel's OOM report. */
export function killWords(run: Run): string | undefined {
  const { metrics } = run.digests.findLast((each) => each.metrics.oom_killed) ?? {};
  if (!metrics) return undefined;
  const { rss_bytes: rss, cgroup_limit_bytes: limit } = metrics;
  const size = rss ? ` at ${formatBytes(rss)}` : '';
  const cause = limit
    ? `because it reached its ${formatBytes(limit)} memory limit`
    : 'because the machine ran out of memory';
  return `The kernel OOM-killed the process${size}, ${cause}.`;
}

/** The kernel's figures and Go's may come from files that were captured far apart. */
function isOneMoment({ digests }: Run): boolean {
  const kernel = digests.findLast(({ metrics }) => metrics.rss_bytes ?? metrics.cgroup_usage_bytes);
  const heap = digests.findLast(({ kind, metrics }) => kind === 'heap' || liveHeapBytes(metrics));
  return !!kernel && !!heap && Math.abs(kernel.at - heap.at) <= NOTES.sameMomentMs;
}
