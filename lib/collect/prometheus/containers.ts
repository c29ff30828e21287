/** What cAdvisor and kube-state-metrics know of a process's container. */
import type { Metrics } from '@/lib/profile/metrics';
import { groupBy } from '@/lib/util/collections';
import { toLabel } from '../names';
import { agree, whereaboutsOf } from './labels';
import type { ProcessPoint, ScrapedProcess } from './processes';
import { CONTAINER_SERIES as SERIES } from './queries';
import type { StepSeries } from './reply';

/** A container's working set is within this factor of its process's RSS. */
const SAME_SIZE = 2;
/** The kernel's way to say that there is no limit. */
const NO_LIMIT = 2 ** 62;

export interface SeenKill {
  earliestAt: number;
  at: number;
  version?: string;
  limitBytes?: number;
}

export interface ContainedProcess extends ScrapedProcess {
  kills: SeenKill[];
}

/** `all` answers `containersQuery`. */
export function withContainers(processes: ScrapedProcess[], all: StepSeries[]): ContainedProcess[] {
  const placed = all.map((series) => ({ ...series, where: whereaboutsOf(series.labels) }));
  const byPod = groupBy(placed, ({ where }) => where.pod);
  return processes.map((process) => {
    const ofPod = ((process.where.pod && byPod.get(process.where.pod)) || []).filter(
      // cAdvisor also has series for the whole pod, and for its pause container.
      ({ where }) =>
        (where.container ?? 'POD') !== 'POD' &&
        agree(where, process.where, ['namespace', 'cluster', 'container']),
    );
    const candidates = groupBy(ofPod, ({ where }) => `${where.namespace}/${where.container}`);
    const own = containerOf(process, [...candidates.values()].map(containerFrom));
    if (!own) return { ...process, kills: [] };
    const points = process.points.map((point) => inContainer(point, own));
    return { ...process, points, kills: killsOf(points, own) };
  });
}

/** Series by name. After a restart the old container's linger, so the newest come first. */
type Container = Map<string | undefined, StepSeries[]>;

function containerFrom(series: StepSeries[]): Container {
  const firstStep = ({ values }: StepSeries): number => values.keys().next().value ?? 0;
  const newestFirst = series.toSorted((a, b) => firstStep(b) - firstStep(a));
  return groupBy(newestFirst, ({ labels }) => labels.__name__);
}

function seriesAt(container: Container, name: string, step: number): StepSeries | undefined {
  return container.get(name)?.find(({ values }) => values.has(step));
}

function valueAt(container: Container, name: string, step: number): number | undefined {
  return seriesAt(container, name, step)?.values.get(step);
}

/** Where no label names it, it is the only one of the process's size. A sidecar's limit is no use. */
function containerOf({ points }: ScrapedProcess, candidates: Container[]): Container | undefined {
  if (candidates.length < 2) return candidates[0];
  const isOfItsSize = (container: Container): boolean => {
    const ratios = points
      .map(({ step, metrics }) => valueAt(container, SERIES.workingSet, step)! / metrics.rss_bytes!)
      .filter(Number.isFinite);
    const alike = ratios.filter((ratio) => Math.max(ratio, 1 / ratio) <= SAME_SIZE);
    return alike.length > ratios.length / 2;
  };
  const fitting = candidates.filter(isOfItsSize);
  return fitting.length === 1 ? fitting[0] : undefined;
}

function inContainer(point: ProcessPoint, container: Container): ProcessPoint {
  const read = (name: string): number | undefined => valueAt(container, name, point.step);
  const metrics: Metrics = { ...point.metrics };
  const limit = [SERIES.cgroupLimit, SERIES.specLimit, SERIES.oldSpecLimit]
    .map(read)
    .find((bytes) => bytes && bytes < NO_LIMIT);
  if (limit) metrics.cgroup_limit_bytes = limit;
  const rss = read(SERIES.rss);
  if (rss) metrics.rss_bytes ??= rss;
  const restarts = read(SERIES.restarts);
  // It is scraped at another moment, so beside a start time it would show each restart twice.
  if (restarts !== undefined && !metrics.start_time_seconds) metrics.container_restarts = restarts;
  const { image_spec: asked, image = '' } =
    seriesAt(container, SERIES.image, point.step)?.labels ?? {};
  const tag = /^[^@]*:([\w][\w.-]*)(?:@|$)/.exec(asked ?? image)?.[1];
  return { ...point, metrics, version: point.version ?? (tag && toLabel(tag)) };
}

/** The reason stays until the next exit, so a kill is a rise in restarts while it is OOMKilled. */
function killsOf(points: ProcessPoint[], container: Container): SeenKill[] {
  const counted = (container.get(SERIES.restarts) ?? []).flatMap(({ values }) => [...values]);
  const counts = [...new Map(counted)].sort(([a], [b]) => a - b);
  return counts.slice(1).flatMap(([step, count], i) => {
    const [before, countBefore] = counts[i];
    if (count <= countBefore || valueAt(container, SERIES.killed, step) !== 1) return [];
    const ended = 1000 * (valueAt(container, SERIES.endedAt, step) ?? NaN);
    const started =
      1000 * (points.findLast((p) => p.step <= step)?.metrics.start_time_seconds ?? 0);
    // The counter may be a step behind the process.
    const at = ended || (started > 2 * before - step ? Math.round(started) : step);
    const last = points.findLast((point) => point.at < at && point.step < step);
    const earliestAt = ended || Math.min(at, (last?.at ?? before) + 1);
    return { at, earliestAt, version: last?.version, limitBytes: last?.metrics.cgroup_limit_bytes };
  });
}
