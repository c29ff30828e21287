import { z } from 'zod';

const figure = z.number().optional();

/** The figures that charts and the detector understand, whichever source they were read from. */
export const metricsSchema = z.object({
  rss_bytes: figure,
  rss_anon_bytes: figure.describe(
    'The part of RSS that the kernel cannot drop and read again: anonymous and shared memory',
  ),
  rss_file_bytes: figure.describe(
    'The rest of RSS: mapped files and the binary, which the kernel reclaims under pressure',
  ),
  rss_shared_bytes: figure.describe(
    'The part of `rss_anon_bytes` that is shared memory or files in a tmpfs',
  ),
  lazy_free_bytes: figure.describe(
    'Pages that were given back with MADV_FREE. They count as RSS until the kernel needs them',
  ),
  huge_page_bytes: figure.describe('The part of RSS that is in transparent huge pages'),
  swap_bytes: figure.describe('Swapped out, and so outside RSS'),
  page_table_bytes: figure,
  max_rss_bytes: figure.describe('The highest that RSS has been in this run'),
  heap_alloc_bytes: figure.describe(
    'MemStats.HeapAlloc: live objects, and garbage that is not yet swept',
  ),
  heap_floor_bytes: figure.describe(
    'The least that HeapAlloc has been in the last five minutes: the foot of its sawtooth',
  ),
  heap_live_bytes: figure.describe('The heap that the last collection marked as live'),
  heap_inuse_bytes: figure,
  heap_idle_bytes: figure,
  heap_released_bytes: figure,
  heap_sys_bytes: figure,
  heap_objects: figure,
  heap_goal_bytes: figure.describe('MemStats.NextGC'),
  stack_bytes: figure.describe('MemStats.StackSys'),
  stack_scan_bytes: figure.describe(
    'The part of the stacks that was in use at the last collection',
  ),
  sys_bytes: figure.describe('MemStats.Sys: all that Go has mapped, released pages included'),
  total_alloc_bytes: figure.describe('Cumulative within a run'),
  goroutines: figure,
  threads: figure,
  open_fds: figure,
  gc_count: figure.describe('Cumulative within a run'),
  gc_pause_total_seconds: figure.describe('Cumulative within a run'),
  gc_pause_seconds: figure.describe('The stop-the-world time of a recent collection'),
  gc_cpu_fraction: figure.describe(
    'The share of CPU time spent on collection since the process started, from 0 to 1',
  ),
  gogc_percent: figure.describe('GOGC. It is -1 when set to `off`'),
  memory_limit_bytes: figure.describe('GOMEMLIMIT. Absent when it is not set'),
  cgroup_limit_bytes: figure,
  cgroup_usage_bytes: figure.describe(
    'All that is charged to the container, which is what its limit applies to',
  ),
  working_set_bytes: figure.describe(
    'The usage without inactive page cache. Where the source has no RSS, `rss_bytes` repeats it',
  ),
  cgroup_anon_bytes: figure.describe("The anonymous memory of all the container's processes"),
  cgroup_cache_bytes: figure.describe(
    'Page cache, mapped or not, without `cgroup_shared_bytes`. The kernel can drop it',
  ),
  cgroup_inactive_cache_bytes: figure,
  cgroup_shared_bytes: figure.describe(
    'Shared memory and files in a tmpfs, which the kernel cannot drop',
  ),
  cgroup_kernel_bytes: figure.describe("Slabs, page tables and the kernel's stacks"),
  cgroup_socket_bytes: figure,
  oom_killed: figure.describe(
    '1 where these are the figures with which the kernel killed the process for want of memory',
  ),
  container_restarts: figure.describe('How often Kubernetes has restarted the container'),
  start_time_seconds: figure.describe('Seconds since the epoch'),
  uptime_seconds: figure,
});
