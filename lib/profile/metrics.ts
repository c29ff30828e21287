/** The format of a snapshot whose figures were read from Prometheus, and not from the process. */
export const HISTORY_FORMAT = 'prometheus-history';

/** The figures that charts and the detector understand, whichever source they were read from. */
export interface Metrics {
  rss_bytes?: number;
  /** The part of RSS that the kernel cannot drop and read again: anonymous and shared memory. */
  rss_anon_bytes?: number;
  /** The rest of RSS: mapped files and the binary, which the kernel reclaims under pressure. */
  rss_file_bytes?: number;
  /** The part of `rss_anon_bytes` that is shared memory or files in a tmpfs. */
  rss_shared_bytes?: number;
  /** Pages that were given back with MADV_FREE. They count as RSS until the kernel needs them. */
  lazy_free_bytes?: number;
  /** The part of RSS that is in transparent huge pages. */
  huge_page_bytes?: number;
  /** Swapped out, and so outside RSS. */
  swap_bytes?: number;
  page_table_bytes?: number;
  /** The highest that RSS has been in this run. */
  max_rss_bytes?: number;
  /** MemStats.HeapAlloc: live objects, and garbage that is not yet swept. */
  heap_alloc_bytes?: number;
  /** The least that HeapAlloc has been in the last five minutes: the foot of its sawtooth. */
  heap_floor_bytes?: number;
  /** The heap that the last collection marked as live. */
  heap_live_bytes?: number;
  heap_inuse_bytes?: number;
  heap_idle_bytes?: number;
  heap_released_bytes?: number;
  heap_sys_bytes?: number;
  heap_objects?: number;
  /** MemStats.NextGC. */
  heap_goal_bytes?: number;
  /** MemStats.StackSys. */
  stack_bytes?: number;
  /** The part of the stacks that was in use at the last collection. */
  stack_scan_bytes?: number;
  /** MemStats.Sys: all that Go has mapped, released pages included. */
  sys_bytes?: number;
  /** Cumulative within a run. */
  total_alloc_bytes?: number;
  goroutines?: number;
  threads?: number;
  open_fds?: number;
  /** Cumulative within a run. */
  gc_count?: number;
  /** Cumulative within a run. */
  gc_pause_total_seconds?: number;
  /** The stop-the-world time of a recent collection. */
  gc_pause_seconds?: number;
  /** The share of CPU time spent on collection since the process started, from 0 to 1. */
  gc_cpu_fraction?: number;
  /** GOGC. It is -1 when set to `off`. */
  gogc_percent?: number;
  /** GOMEMLIMIT. Absent when it is not set. */
  memory_limit_bytes?: number;
  cgroup_limit_bytes?: number;
  /** All that is charged to the container, which is what its limit applies to. */
  cgroup_usage_bytes?: number;
  /** The usage without inactive page cache. Where the source has no RSS, `rss_bytes` repeats it. */
  working_set_bytes?: number;
  /** The anonymous memory of all the container's processes. */
  cgroup_anon_bytes?: number;
  /** Page cache, mapped or not, without `cgroup_shared_bytes`. The kernel can drop it. */
  cgroup_cache_bytes?: number;
  cgroup_inactive_cache_bytes?: number;
  /** Shared memory and files in a tmpfs, which the kernel cannot drop. */
  cgroup_shared_bytes?: number;
  /** Slabs, page tables and the kernel's stacks. */
  cgroup_kernel_bytes?: number;
  cgroup_socket_bytes?: number;
  /** 1 where these are the figures with which the kernel killed the process for want of memory. */
  oom_killed?: number;
  /** How often Kubernetes has restarted the container. */
  container_restarts?: number;
  /** Seconds since the epoch. */
  start_time_seconds?: number;
  uptime_seconds?: number;
}
