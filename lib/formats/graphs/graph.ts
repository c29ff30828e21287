import { groupBy } from '@/lib/util/collections';
import { metricsSnapshot, WORKING_SET_WARNING } from '../runtime/figures';
import { ThinnedSeries } from '../runtime/series';
import { figuresOf } from '../runtime/series-names';
import type { SnapshotStart, ReadContext } from '../text/format';

/** One line of a graph. */
export interface Line {
  /** As `seriesKey` gives it. */
  key: string;
  labels: Record<string, string>;
  points: [ms: number, value: number][];
}

/** Emits a snapshot for each process and time, with the figures of all the lines that are of it. */
export function emitGraph(
  context: ReadContext,
  lines: Line[],
  format: string,
  origin: SnapshotStart,
): void {
  const bySource = [...groupBy(lines, sourceOf)].flatMap(splitNamesakes);
  for (const [source, own] of bySource) {
    const moments = new Map<number, Map<string, number>>();
    for (const { key, points } of own)
      for (const [ms, value] of points)
        moments.set(ms, (moments.get(ms) ?? new Map()).set(key, value));
    const series = new ThinnedSeries(context, 'points');
    for (const [capturedAt, values] of [...moments].sort(([a], [b]) => a - b)) {
      const metrics = figuresOf(values);
      if (Object.keys(metrics).length === 0) continue;
      if (metrics.working_set_bytes && metrics.working_set_bytes === metrics.rss_bytes)
        context.warn(WORKING_SET_WARNING);
      series.add(metricsSnapshot({ format, metrics, capturedAt }), origin);
    }
    series.end(bySource.length > 1 ? source : undefined);
  }
}

/** cAdvisor's `instance` is the node, so the pod comes first. */
function sourceOf({ labels }: Line): string {
  return labels.pod ?? labels.pod_name ?? labels.name ?? labels.instance ?? labels.legend ?? '';
}

/** Two lines of one metric at one time are of two processes, which some other label tells apart. */
function splitNamesakes([source, lines]: [string, Line[]]): [string, Line[]][] {
  const twins = [...groupBy(lines, ({ key }) => key).values()].filter(overlap);
  if (twins.length === 0) return [[source, lines]];
  const names = new Set(twins.flat().flatMap(({ labels }) => Object.keys(labels)));
  const differing = [...names].filter((name) =>
    twins.some((each) => each.some(({ labels }) => labels[name] !== each[0].labels[name])),
  );
  const telling = ['container', 'instance', 'job', 'namespace', ...differing].find(
    (name) =>
      differing.includes(name) &&
      twins.every(
        (each) => ![...groupBy(each, ({ labels }) => labels[name]).values()].some(overlap),
      ),
  );
  const nameOf = (line: Line): string =>
    telling
      ? line.labels[telling]
      : differing.map((name) => line.labels[name]).join('/') ||
        `${lines.filter(({ key }) => key === line.key).indexOf(line) + 1}`;
  return [...groupBy(lines, (line) => [source, nameOf(line)].filter(Boolean).join('/'))];
}

/** Two replies to one query may repeat a point, which is no conflict. */
function overlap(lines: Line[]): boolean {
  const seen = new Map<number, number>();
  return lines.some(({ points }) =>
    points.some(([ms, value]) => (seen.get(ms) ?? value) !== value || !seen.set(ms, value)),
  );
}

export const READABLE_METRICS =
  'go_goroutines, go_memstats_heap_alloc_bytes, process_resident_memory_bytes or container_memory_working_set_bytes';
