import type { Metrics } from '@/lib/profile/metrics';
import { timeFromEpoch } from '../dates';
import {
  detach,
  type LineReader,
  type Origin,
  type ReadContext,
  type TextFormat,
} from '../text/format';
import { knownFigures, metricsSnapshot } from './figures';

/** The names of client_golang first, then those of runtime/metrics, OpenTelemetry and VictoriaMetrics. */
const SERIES: Partial<Record<keyof Metrics, string[]>> = {
  rss_bytes: ['process_resident_memory_bytes'],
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
  heap_objects: ['go_memstats_heap_objects', 'go_gc_heap_objects_objects'],
  heap_goal_bytes: [
    'go_memstats_next_gc_bytes',
    'go_gc_heap_goal_bytes',
    'go_memory_gc_goal_bytes',
  ],
  stack_bytes: ['go_memstats_stack_sys_bytes', 'go_memory_classes_heap_stacks_bytes'],
  stack_scan_bytes: ['go_gc_scan_stack_bytes'],
  sys_bytes: ['go_memstats_sys_bytes', 'go_memory_classes_total_bytes'],
  total_alloc_bytes: ['go_memstats_alloc_bytes_total', 'go_gc_heap_allocs_bytes_total'],
  goroutines: [
    'go_goroutines',
    'go_sched_goroutines_goroutines',
    'go_goroutine_count',
    'process_runtime_go_goroutines',
  ],
  threads: ['go_threads'],
  open_fds: ['process_open_fds'],
  gc_count: ['go_gc_duration_seconds_count', 'go_gc_cycles_total_gc_cycles_total'],
  gc_pause_total_seconds: ['go_gc_duration_seconds_sum'],
  gc_pause_seconds: ['go_gc_duration_seconds'],
  gc_cpu_fraction: ['go_memstats_gc_cpu_fraction'],
  gogc_percent: ['go_gc_gogc_percent', 'go_config_gogc_percent'],
  memory_limit_bytes: ['go_gc_gomemlimit_bytes', 'go_memory_limit_bytes', 'go_memlimit_bytes'],
  start_time_seconds: ['process_start_time_seconds'],
};
const SHARED_MEMORY = 'process_resident_memory_shared_bytes';
const WANTED = new Set([
  ...Object.values(SERIES).flat(),
  SHARED_MEMORY,
  'go_info',
  'go_memstats_last_gc_time_seconds',
]);
const SAMPLE =
  /^((?:go|process)_\w+)(?: ?(\{.*\}))?[ \t]+([\d.eE+-]{1,32}|NaN|[+-]?Inf)(?:[ \t]+([\d.e+]{1,24}))?$/;
const LONGEST_SAMPLE = 8192;
/** With no GOMEMLIMIT the runtime reports the largest int64, and for GOGC=off the largest uint64. */
const NO_LIMIT = 2 ** 62;

/** A Prometheus or OpenMetrics page. Only the process's and the runtime's own series are read. */
export const prometheus: TextFormat = {
  anchor: /(?<!\w|[a-z]:|HELP |TYPE |UNIT )(?:go|process)_\w{1,64}[ \t{]/,
  mention: /(?:\\n|#012)(?:go|process)_/,
  open: prometheusReader,
};

interface Scrape {
  origin: Origin;
  values: Map<string, number>;
  capturedAt: number | null;
  goVersion?: string;
}

function prometheusReader(context: ReadContext): LineReader {
  /** A federation page holds many instances. */
  const scrapes = new Map<string, Scrape>();

  function scrapeFor(instance: string, name: string): Scrape {
    let scrape = scrapes.get(instance);
    if (scrape && !scrape.values.has(name)) return scrape;
    if (scrape) emitScrape(context, scrape, instance);
    scrape = { origin: context.origin(), values: new Map(), capturedAt: null };
    scrapes.set(detach(instance), scrape);
    return scrape;
  }

  return {
    read(line) {
      const [, name, labels = '', value, time] =
        (line.length < LONGEST_SAMPLE && SAMPLE.exec(line)) || [];
      if (!name || labels.includes('\\n')) return false;
      if (!WANTED.has(name) || (label(labels, 'quantile') ?? '0.5') !== '0.5') return true;
      const scrape = scrapeFor(label(labels, 'instance') ?? label(labels, 'pod') ?? '', name);
      scrape.values.set(detach(name), Number(value));
      scrape.capturedAt ??= timeFromEpoch(Number(time));
      if (name === 'go_info')
        scrape.goVersion = /^go\d[\w.]*/.exec(detach(label(labels, 'version') ?? ''))?.[0];
      if (context.atRaggedEnd()) {
        context.warn(
          `The page ends at ${name} with no line end. If it was cut short, that figure is wrong.`,
        );
      }
      return true;
    },
    end: () => scrapes.forEach((scrape, instance) => emitScrape(context, scrape, instance)),
  };
}

function label(labels: string, name: string): string | undefined {
  return labels ? new RegExp(`[{, ]${name}="([^"]*)"`).exec(labels)?.[1] : undefined;
}

function emitScrape(context: ReadContext, scrape: Scrape, instance: string): void {
  const { values, capturedAt, goVersion, origin } = scrape;
  const figures = Object.entries(SERIES).map(([figure, names]) => [
    figure,
    names.map((name) => values.get(name)).find(Number.isFinite),
  ]);
  const metrics = knownFigures(Object.fromEntries(figures));
  if (metrics.memory_limit_bytes > NO_LIMIT) delete metrics.memory_limit_bytes;
  if (metrics.gogc_percent > NO_LIMIT) metrics.gogc_percent = -1;
  if ('rss_anon_bytes' in metrics) metrics.rss_anon_bytes += values.get(SHARED_MEMORY) || 0;
  if (Object.keys(metrics).length === 0) return;
  const elapsedMs = timeFromEpoch(values.get('go_memstats_last_gc_time_seconds') ?? 0) ?? undefined;
  const source = detach(instance) || undefined;
  context.emit(
    metricsSnapshot({ format: 'prometheus', metrics, capturedAt, elapsedMs, goVersion, source }),
    origin,
  );
}
