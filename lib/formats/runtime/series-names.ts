import type { Metrics } from '@/lib/profile/metrics';
import { knownFigures } from './figures';

/** OpenTelemetry has one series for all that Go has mapped and not released, in two parts. */
const USED = 'go_memory_used_bytes';
const [USED_STACKS, USED_OTHER] = [`${USED}:stack`, `${USED}:other`];

/** The names of client_golang first, then those of runtime/metrics, OpenTelemetry, VictoriaMetrics and cAdvisor. */
const SERIES: Partial<Record<keyof Metrics, string[]>> = {
  rss_bytes: [
    'process_resident_memory_bytes',
    'process_memory_usage_bytes',
    'container_memory_rss',
    'container_memory_working_set_bytes',
  ],
  rss_anon_bytes: ['process_resident_memory_anon_bytes'],
  rss_file_bytes: ['process_resident_memory_file_bytes'],
  max_rss_bytes: ['process_resident_memory_peak_bytes'],
  heap_alloc_bytes: [
    'go_memstats_heap_alloc_bytes',
    'go_memstats_alloc_bytes',
    'go_memory_classes_heap_objects_bytes',
    'process_runtime_go_mem_heap_alloc_bytes',
  ],
  heap_live_bytes: ['go_gc_heap_live_bytes'],
  heap_inuse_bytes: ['go_memstats_heap_inuse_bytes', 'process_runtime_go_mem_heap_inuse_bytes'],
  heap_idle_bytes: ['go_memstats_heap_idle_bytes', 'process_runtime_go_mem_heap_idle_bytes'],
  heap_released_bytes: [
    'go_memstats_heap_released_bytes',
    'go_memstats_heap_released_bytes_total',
    'go_memory_classes_heap_released_bytes',
    'process_runtime_go_mem_heap_released_bytes',
  ],
  heap_sys_bytes: ['go_memstats_heap_sys_bytes', 'process_runtime_go_mem_heap_sys_bytes'],
  heap_objects: [
    'go_memstats_heap_objects',
    'go_gc_heap_objects_objects',
    'process_runtime_go_mem_heap_objects',
  ],
  heap_goal_bytes: [
    'go_memstats_next_gc_bytes',
    'go_gc_heap_goal_bytes',
    'go_memory_gc_goal_bytes',
  ],
  stack_bytes: [
    'go_memstats_stack_sys_bytes',
    'go_memory_classes_heap_stacks_bytes',
    USED_STACKS,
    'go_memstats_stack_inuse_bytes',
  ],
  stack_scan_bytes: ['go_gc_scan_stack_bytes'],
  sys_bytes: ['go_memstats_sys_bytes', 'go_memory_classes_total_bytes'],
  total_alloc_bytes: [
    'go_memstats_alloc_bytes_total',
    'go_gc_heap_allocs_bytes_total',
    'go_memory_allocated_bytes_total',
  ],
  goroutines: [
    'go_goroutines',
    'go_sched_goroutines_goroutines',
    'go_goroutine_count',
    'process_runtime_go_goroutines',
  ],
  threads: ['go_threads', 'process_num_threads'],
  open_fds: ['process_open_fds'],
  gc_count: [
    'go_gc_duration_seconds_count',
    'go_gc_cycles_total_gc_cycles_total',
    'process_runtime_go_gc_count_total',
  ],
  gc_pause_total_seconds: ['go_gc_duration_seconds_sum'],
  gc_pause_seconds: ['go_gc_duration_seconds'],
  gc_cpu_fraction: ['go_memstats_gc_cpu_fraction'],
  gogc_percent: ['go_gc_gogc_percent', 'go_config_gogc_percent'],
  memory_limit_bytes: ['go_gc_gomemlimit_bytes', 'go_memory_limit_bytes', 'go_memlimit_bytes'],
  rss_shared_bytes: ['process_resident_memory_shared_bytes'],
  working_set_bytes: ['container_memory_working_set_bytes'],
  cgroup_usage_bytes: ['container_memory_usage_bytes'],
  cgroup_cache_bytes: ['container_memory_cache'],
  cgroup_limit_bytes: ['container_spec_memory_limit_bytes'],
  start_time_seconds: ['process_start_time_seconds'],
};
export const LAST_GC = 'go_memstats_last_gc_time_seconds';
const KNOWN = new Set([...Object.values(SERIES).flat(), USED, USED_OTHER, LAST_GC, 'go_info']);
/** The series that a process reports of itself. */
export const RUNTIME_SERIES = [...new Set([...Object.values(SERIES).flat(), USED])].filter((name) =>
  /^(go|process)_\w+$/.test(name),
);
/** What an exporter adds to OpenTelemetry's names, unless it is told not to. */
const SUFFIXES = ['', '_bytes', '_total', '_bytes_total', '_percent'];
/** With no GOMEMLIMIT the runtime reports the largest int64, and for GOGC=off the largest uint64. */
const NO_LIMIT = 2 ** 62;

/** The series that give a figure, best first. */
export function namesOf(figure: keyof Metrics): string[] {
  return SERIES[figure] ?? [];
}

/** The name under which `figuresOf` wants a series, or undefined for one that is not read. */
export function seriesKey(
  name: string,
  label: (name: string) => string | undefined,
): string | undefined {
  const plain = name.replaceAll('.', '_');
  const known = SUFFIXES.map((suffix) => plain + suffix).find((each) => KNOWN.has(each));
  if (!known || (label('quantile') ?? '0.5') !== '0.5') return undefined;
  const part = known === USED && (label('go_memory_type') ?? label('go.memory.type'));
  return part ? [USED_STACKS, USED_OTHER].find((key) => key === `${USED}:${part}`) : known;
}

export function figuresOf(values: ReadonlyMap<string, number>): Record<string, number> {
  const figures = Object.entries(SERIES).map(([figure, names]) => [
    figure,
    names.map((name) => values.get(name)).find(Number.isFinite),
  ]);
  const used =
    values.get(USED) ?? (values.get(USED_STACKS) ?? NaN) + (values.get(USED_OTHER) ?? NaN);
  const metrics = knownFigures(Object.fromEntries(figures));
  if (Number.isFinite(used)) metrics.sys_bytes ??= used + (metrics.heap_released_bytes ?? 0);
  for (const limit of ['memory_limit_bytes', 'cgroup_limit_bytes'])
    if (metrics[limit] > NO_LIMIT || metrics[limit] === 0) delete metrics[limit];
  if (metrics.gogc_percent > NO_LIMIT) metrics.gogc_percent = -1;
  if ('rss_anon_bytes' in metrics) metrics.rss_anon_bytes += metrics.rss_shared_bytes ?? 0;
  return metrics;
}

/** Reads one label out of `{a="b","c.d"="e"}`. */
export function labelIn(labels: string, name: string): string | undefined {
  if (!labels.includes(name)) return undefined;
  return new RegExp(`[{, ]"?${name}"? ?= ?"([^"]*)"`).exec(labels)?.[1];
}
