import type { Metrics } from '@/lib/profile/metrics';

/** The lines of `memory.stat` that are read: version 2's, then version 1's. */
export const STAT_KEYS =
  'anon|file|kernel|kernel_stack|pagetables|percpu|sock|slab|shmem|file_mapped|anon_thp|inactive_file|' +
  '(?:total_)?(?:cache|rss|rss_huge|mapped_file|swap)|total_shmem|total_inactive_file|hierarchical_memory_limit';

/** With no limit, version 1 gives the largest multiple of a page that fits an int64. */
const NO_LIMIT = 2 ** 62;

export function limitOrNone(bytes: number): number {
  return bytes < NO_LIMIT ? bytes : NaN;
}

/** NaN stands for what `stats` lack. The `total_` lines include child groups, as the limit does. */
export function cgroupFigures(stats: ReadonlyMap<string, number>): Metrics {
  const stat = (...keys: string[]): number =>
    keys
      .flatMap((key) => [stats.get(`total_${key}`), stats.get(key)])
      .find((value) => value !== undefined) ?? NaN;
  const [anonymous, files, shared, sockets] = [
    stat('anon', 'rss'),
    stat('file', 'cache'),
    stat('shmem'),
    stat('sock'),
  ];
  // Linux 5.18 added the sum.
  const kernel =
    stats.get('kernel') ??
    stat('kernel_stack') + stat('slab') + (stat('pagetables') || 0) + (stat('percpu') || 0);
  return {
    // This line comes after all the parts of the sum, so with it none is missing.
    cgroup_usage_bytes:
      stat('inactive_file') >= 0 ? anonymous + files + (kernel || 0) + (sockets || 0) : NaN,
    cgroup_limit_bytes: limitOrNone(stat('hierarchical_memory_limit')),
    cgroup_anon_bytes: anonymous,
    cgroup_cache_bytes: Math.max(0, files - (shared || 0)),
    cgroup_inactive_cache_bytes: stat('inactive_file'),
    cgroup_shared_bytes: shared,
    cgroup_kernel_bytes: kernel,
    cgroup_socket_bytes: sockets,
    huge_page_bytes: stat('anon_thp', 'rss_huge'),
    swap_bytes: stat('swap'),
    // The kernel's manual gives this sum as a group's RSS.
    rss_bytes: anonymous + (stat('file_mapped', 'mapped_file') || 0),
    rss_anon_bytes: anonymous,
    rss_file_bytes: stat('file_mapped', 'mapped_file'),
  };
}
