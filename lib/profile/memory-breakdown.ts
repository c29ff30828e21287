import type { z } from 'zod';
import type { Metrics } from './metrics';
import type { memoryBreakdownSchema } from './schemas/memory-breakdown';

export type MemoryBreakdown = z.infer<typeof memoryBreakdownSchema>;

export const MEMORY_PARTS = [
  { field: 'liveHeapBytes', label: 'Live heap' },
  { field: 'gcHeadroomBytes', label: 'GC headroom' },
  { field: 'stackBytes', label: 'Stacks' },
  { field: 'runtimeBytes', label: 'Runtime overhead' },
  { field: 'outsideGoBytes', label: 'Outside Go' },
] as const;

export const DEFAULT_GOGC = 100;

/**
 * The heap that survived the last collection, or the nearest figure to it. The runtime sets
 * goal = live + (live + stacks in use) * GOGC / 100, which is solved here for `live`.
 */
export function liveHeapBytes(metrics: Metrics): number | undefined {
  const { heap_live_bytes: live, heap_goal_bytes: goal } = metrics;
  if (live) return live;
  const allocated = metrics.heap_floor_bytes ?? metrics.heap_alloc_bytes;
  const headroom = (metrics.gogc_percent ?? DEFAULT_GOGC) / 100;
  if (!goal || headroom < 0 || isHeldByLimit(metrics)) return allocated;
  const stacks = Math.min(metrics.stack_scan_bytes ?? 0, goal / (1 + headroom));
  return Math.min(allocated ?? Infinity, (goal - stacks * headroom) / (1 + headroom));
}

/** The runtime aims 3% under GOMEMLIMIT, and its other memory moves between collections. */
const NEAR_LIMIT_SHARE = 0.85;

/** Whether GOMEMLIMIT, and not GOGC, may have set the heap goal. */
export function isHeldByLimit(metrics: Metrics): boolean {
  const { memory_limit_bytes: limit, heap_goal_bytes: goal = 0, sys_bytes: mapped } = metrics;
  const besideHeap = mapped && metrics.heap_sys_bytes ? mapped - metrics.heap_sys_bytes : 0;
  return !!limit && goal + besideHeap > NEAR_LIMIT_SHARE * limit;
}

/** Null when the figures do not include the heap's size. */
export function memoryBreakdown(metrics: Metrics): MemoryBreakdown | null {
  const live = liveHeapBytes(metrics);
  if (live === undefined) return null;
  const { rss_bytes: rss, sys_bytes: mapped, heap_idle_bytes: idle } = metrics;
  const releasedBytes = metrics.heap_released_bytes ?? 0;
  const inUse = Math.max(live, metrics.heap_inuse_bytes ?? metrics.heap_alloc_bytes ?? 0);
  const heapMapped =
    metrics.heap_sys_bytes ??
    (idle === undefined ? Math.max(inUse, metrics.heap_goal_bytes ?? 0) : inUse + idle);
  const stacks = metrics.stack_bytes ?? 0;

  // Go counts pages that it has mapped but never touched, so the parts are cut to fit the RSS.
  let left = rss ?? Infinity;
  const take = (bytes: number): number => {
    const taken = Math.min(left, Math.max(0, bytes));
    left -= taken;
    return taken;
  };
  const liveHeap = take(live);
  const stackBytes = take(stacks);
  const runtimeBytes = take(mapped === undefined ? 0 : mapped - heapMapped - stacks);
  // Go counts what it gave back with MADV_FREE as released, but it is still resident.
  const lazyBytes = rss === undefined ? 0 : Math.min(releasedBytes, metrics.lazy_free_bytes ?? 0);
  const gcHeadroomBytes = take(heapMapped - releasedBytes + lazyBytes - live);
  return {
    liveHeapBytes: liveHeap,
    gcHeadroomBytes,
    stackBytes,
    runtimeBytes,
    outsideGoBytes: rss === undefined ? 0 : left,
    totalBytes: rss ?? liveHeap + stackBytes + runtimeBytes + gcHeadroomBytes,
    basis: rss === undefined ? 'go' : 'rss',
    unreturnedBytes: Math.min(gcHeadroomBytes, Math.max(0, (idle ?? 0) - releasedBytes)),
    releasedBytes,
  };
}
