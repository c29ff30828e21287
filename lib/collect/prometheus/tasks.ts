import { HISTORY_FORMAT, type Metrics } from '@/lib/profile/metrics';
import { task, type TaskContext } from '@/lib/platform/task';
import { deleteFigures, saveFigures, type Figures } from '@/lib/store/prometheus/figures';
import { listCoverage, listKnownInstances, type Coverage } from '@/lib/store/prometheus/instances';
import {
  getSource,
  type ReadProgress,
  type PrometheusSource,
} from '@/lib/store/prometheus/sources';
import { recordOomKill } from '@/lib/store/snapshots/oom-kills';
import type { Store } from '@/lib/store/store';
import { withContainers, type ContainedProcess } from './containers';
import type { Fetched } from './fetch';
import { lineUp } from './line-up';
import { processesOf, type Naming, type ProcessPoint, type Qualifier } from './processes';
import { readMatrix } from './reply';

export interface NamedProcess extends ContainedProcess {
  instance: string;
  /** The service has profiles or a target under that name. */
  isKnown: boolean;
}

export interface ScrapedProcesses {
  processes: NamedProcess[];
  qualifiers: Qualifier[];
}

async function readProcesses(
  store: Store,
  { fetched, naming, serviceId }: { fetched: Fetched; naming: Naming; serviceId?: string },
): Promise<ScrapedProcesses> {
  const [figures, floors] = [fetched.figures, fetched.floors].map((b) => (b ? readMatrix(b) : []));
  const { processes, qualifiers } = processesOf(fetched.scrapes, { figures, floors }, naming);
  const known = serviceId ? await listKnownInstances(store, serviceId) : [];
  const names = lineUp(processes, naming.instanceLabel ? [] : known);
  const contained = withContainers(processes, fetched.containers.flatMap(readMatrix));
  return {
    qualifiers,
    processes: contained.map((process) => {
      const instance = names.get(process.name)!;
      return { ...process, instance, isKnown: known.some((each) => each.instance === instance) };
    }),
  };
}

interface Read {
  source: PrometheusSource;
  fetched: Fetched;
  naming: Naming;
  progress: ReadProgress;
}

/** False when the source has changed or moved on since the read began. Nothing is stored then. */
async function storeRead({ store, settings }: TaskContext, read: Read): Promise<boolean> {
  const { source, fetched, naming, progress } = read;
  const { serviceId } = source;
  const { processes, qualifiers } = await readProcesses(store, { fetched, naming, serviceId });
  if ((await getSource(store, serviceId)).savedAt !== source.savedAt) return false;
  for (const { instance, kills } of processes) {
    // Recording a kill again changes nothing, so it needs no part in the transaction.
    for (const kill of kills) {
      await recordOomKill(store, { serviceId, instance, ...kill, source: 'prometheus' });
    }
  }
  const coverage = await listCoverage(store, serviceId, fetched.steps);
  const figures = processes.flatMap(({ instance, isKnown, points }) =>
    points.flatMap((point) => figuresToAdd(point, { instance, isKnown }, coverage) ?? []),
  );
  return saveFigures(store, source, {
    figures,
    stepMs: fetched.steps.stepMs,
    renames: processes.flatMap(({ name, instance }) =>
      name === instance ? [] : { from: name, to: instance },
    ),
    progress: { ...progress, learned: { ...progress.learned, qualifiers } },
    retentionDays: settings.LEAKSCOPE_RETENTION_DAYS,
  });
}

/** Where the instance reports figures itself, Prometheus adds only what those lack. */
function figuresToAdd(
  { at, step, metrics: all, version = '', goVersion }: ProcessPoint,
  { instance, isKnown }: Pick<NamedProcess, 'instance' | 'isKnown'>,
  coverage: Coverage,
): Figures | undefined {
  const own = coverage(instance, step);
  // Counters that are read on two clocks seem to fall, which would pass for a restart.
  const { gc_count, gc_pause_total_seconds, total_alloc_bytes, ...gauges } = all;
  let metrics: Metrics = own.hasFigures ? gauges : all;
  if (own.hasRss) {
    if (own.hasLimit || !all.cgroup_limit_bytes) return undefined;
    const { cgroup_limit_bytes, start_time_seconds } = all;
    metrics = { cgroup_limit_bytes, start_time_seconds };
  }
  return {
    instance,
    at,
    // Two sources seldom spell a version alike, and a change of version is a restart.
    version: isKnown && own.hasSnapshots ? '' : version,
    info: { format: HISTORY_FORMAT, metrics: { ...metrics }, goVersion },
  };
}

export const prometheusTasks = {
  readPrometheus: task('upload', ({ store }, input: Parameters<typeof readProcesses>[1]) =>
    readProcesses(store, input),
  ),
  // A month's history must not hold up the polls.
  storePrometheus: task('upload', storeRead),
  deletePrometheusFigures: task('upload', ({ store }, id: string) => deleteFigures(store, id)),
};
