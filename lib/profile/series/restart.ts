import type { Metrics } from '../metrics';

/** What a snapshot's row says of the process that it came from. */
export interface RunMarks {
  /** Milliseconds since the epoch. */
  at?: number;
  totals: Record<string, number>;
  metrics?: Metrics;
  deltaTypes?: readonly string[] | null;
  buildId?: string | null;
  version?: string | null;
  /** The sender's own name for the run, where it has one. */
  run?: string | null;
}

const CUMULATIVE_TOTALS = ['alloc_space', 'alloc_objects', 'contentions'];
const CUMULATIVE_METRICS = ['total_alloc_bytes', 'gc_count', 'gc_pause_total_seconds'] as const;
/** Start times are derived from the boot time, which shifts when the clock is adjusted. */
const START_TIME_SLACK_SECONDS = 2;
/** Rounding, and scaling for sampling, can move a counter back by a hair. */
const COUNTER_SLACK = 0.999;

/**
 * How it shows that the process restarted between two successive snapshots of one instance and
 * kind, or null when it does not. A field that either one lacks says nothing.
 */
export function restartBetween(earlier: RunMarks, later: RunMarks): string | null {
  if (differs(earlier.version, later.version)) return 'the version changed';
  if (differs(earlier.buildId, later.buildId)) return 'the build id changed';
  if (differs(earlier.run, later.run)) return 'the sender began a new run';
  const started = figure(earlier, 'start_time_seconds');
  const startedNow = figure(later, 'start_time_seconds');
  if (started !== undefined && startedNow !== undefined && !isSameStart(started, startedNow)) {
    return 'the start time changed';
  }
  const restarts = figure(earlier, 'container_restarts') ?? Infinity;
  if ((figure(later, 'container_restarts') ?? 0) > restarts) return 'the container restarted';
  const figureFell = (name: keyof Metrics): boolean =>
    fell(figure(earlier, name), figure(later, name));
  if (figureFell('uptime_seconds')) return 'the uptime fell';
  if (CUMULATIVE_METRICS.some(figureFell)) return "the runtime's counters fell";
  const counterFell = CUMULATIVE_TOTALS.some(
    (type) =>
      fell(earlier.totals[type], later.totals[type]) &&
      !earlier.deltaTypes?.includes(type) &&
      !later.deltaTypes?.includes(type),
  );
  return counterFell ? "the profile's cumulative totals fell" : null;
}

function figure({ metrics, totals }: RunMarks, name: keyof Metrics): number | undefined {
  return metrics?.[name] ?? totals[name];
}

export function isSameStart(seconds: number, otherSeconds: number): boolean {
  return Math.abs(seconds - otherSeconds) <= START_TIME_SLACK_SECONDS;
}

function differs(a: string | null | undefined, b: string | null | undefined): boolean {
  return !!a && !!b && a !== b;
}

function fell(before: number | undefined, after: number | undefined): boolean {
  return before !== undefined && after !== undefined && after < before * COUNTER_SLACK;
}
