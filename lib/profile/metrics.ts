/** The figures that charts and the detector understand, whichever source they were read from. */
export interface Metrics {
  rss_bytes?: number;
  /** The part of RSS that the kernel cannot drop and read again: anonymous and shared memory. */
  rss_anon_bytes?: number;
  /** The rest of RSS: mapped files and the binary, which the kernel reclaims under pressure. */
  rss_file_bytes?: number;
  /** The highest that RSS has been in this run. */
  max_rss_bytes?: number;
  /** MemStats.HeapAlloc: live objects, and garbage that is not yet swept. */
  heap_alloc_bytes?: number;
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
  /** Seconds since the epoch. */
  start_time_seconds?: number;
  uptime_seconds?: number;
}
