import { DEFAULT_GOGC, memoryBreakdown } from './memory-breakdown';
import type { Metrics } from './metrics';

const LABELS = {
  'gc-headroom': 'garbage, and room that Go keeps for the next collection',
  fragmentation: 'gaps between objects in the heap',
  unreturned: 'free heap that Go has not yet returned to the OS',
  stacks: 'goroutine stacks',
  runtime: 'the Go runtime’s own tables',
  'lazy-free':
    'pages that Go has given back, and that count until the kernel needs them (MADV_FREE)',
  'mapped-files': 'mapped files and the binary, which the kernel can drop',
  'shared-memory': 'shared memory',
  'outside-go': 'memory that Go does not account for, such as C allocations',
  unexplained: 'memory that these metrics do not explain',
  'page-cache': 'page cache, which the kernel can drop',
  tmpfs: 'files in a tmpfs, which the kernel cannot drop',
  kernel: 'kernel memory',
  sockets: 'socket buffers',
  'other-processes': 'other processes in the container',
  swap: 'swapped out',
  'huge-pages': 'in transparent huge pages, which stay whole when Go frees a part of one',
};

/** Memory that is not live heap. */
export interface MemoryCause {
  cause: keyof typeof LABELS;
  /** Reads well after an amount and "is". */
  label: string;
  bytes: number;
  /**
   * `rss`: with the live heap, these add up to RSS. `container`: charged to the container beyond RSS.
   * `aside`: overlaps the others, or is in neither.
   */
  scope: 'rss' | 'container' | 'aside';
  /** Worked out from GOGC, and not measured. */
  isEstimate?: true;
}

/**
 * Why a process or its container is larger than the live heap, largest first. Where the figures
 * have no heap, pass a heap profile's total as `heap_live_bytes`.
 */
export function memoryCauses(metrics: Metrics): MemoryCause[] {
  const causes: MemoryCause[] = [];
  const add = (
    scope: MemoryCause['scope'],
    cause: MemoryCause['cause'],
    bytes = 0,
    isEstimate = false,
  ): void => {
    if (bytes > 0)
      causes.push({ cause, label: LABELS[cause], bytes, scope, ...(isEstimate && { isEstimate }) });
  };
  const {
    rss_file_bytes: mapped = 0,
    rss_shared_bytes: shared = 0,
    lazy_free_bytes: lazy = 0,
  } = metrics;
  const parts = memoryBreakdown({ ...metrics, lazy_free_bytes: 0 });
  const hasGoAccounts = metrics.sys_bytes !== undefined || metrics.heap_sys_bytes !== undefined;
  // The kernel's figures are measured and Go's count untouched pages, so the kernel's go first.
  let left = (parts?.totalBytes ?? metrics.rss_bytes ?? 0) - (parts?.liveHeapBytes ?? 0);
  const take = (cause: MemoryCause['cause'], bytes: number, isEstimate = false): void => {
    const taken = Math.min(left, Math.max(0, Math.round(bytes)));
    left -= taken;
    add('rss', cause, taken, isEstimate);
  };
  take('lazy-free', lazy);
  take('mapped-files', mapped);
  take('shared-memory', shared);
  if (parts && hasGoAccounts) {
    const gaps =
      Math.max(0, (metrics.heap_inuse_bytes ?? NaN) - (metrics.heap_alloc_bytes ?? NaN)) || 0;
    take('stacks', parts.stackBytes);
    take('runtime', parts.runtimeBytes);
    take('fragmentation', Math.min(gaps, parts.gcHeadroomBytes));
    take('gc-headroom', parts.gcHeadroomBytes - parts.unreturnedBytes - gaps);
    take('unreturned', parts.unreturnedBytes);
    // A working set that stands in for RSS has page cache in it.
    take(metrics.rss_bytes === metrics.working_set_bytes ? 'unexplained' : 'outside-go', left);
  } else if (parts) {
    const expected = (parts.liveHeapBytes * (metrics.gogc_percent ?? DEFAULT_GOGC)) / 100;
    take('stacks', parts.stackBytes);
    take(
      'gc-headroom',
      metrics.heap_goal_bytes ? parts.gcHeadroomBytes : expected,
      !metrics.heap_goal_bytes,
    );
    take('unexplained', left);
  }
  add('container', 'page-cache', (metrics.cgroup_cache_bytes ?? 0) - mapped);
  add('container', 'tmpfs', (metrics.cgroup_shared_bytes ?? 0) - shared);
  add('container', 'kernel', metrics.cgroup_kernel_bytes ?? metrics.page_table_bytes);
  add('container', 'sockets', metrics.cgroup_socket_bytes);
  add(
    'container',
    'other-processes',
    (metrics.cgroup_anon_bytes ?? 0) - ((metrics.rss_anon_bytes ?? Infinity) - shared),
  );
  add('aside', 'swap', metrics.swap_bytes);
  add('aside', 'huge-pages', metrics.huge_page_bytes);
  return causes.sort((a, b) => b.bytes - a.bytes);
}
