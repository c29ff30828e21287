import { groupBy } from '@/lib/util/collections';
import { isJudgeable, type Digest } from './digest';
import { oneEachMoment, withUnlistedRows } from './moments';
import { HISTORY_FORMAT } from '@/lib/profile/metrics';
import { formOf } from '@/lib/profile/placing/form';
import { restartBetween } from '@/lib/profile/series/restart';
import { MINUTE } from '@/lib/util/units';
import { highest, last, median } from '../trend/series';
import { DATA, PAUSE } from '../thresholds';

const HISTORY_FORM = formOf({ kind: 'metrics', format: HISTORY_FORMAT });

/** Its figures were read from Prometheus, and not from the process. */
export function isFromPrometheus({ form }: Digest): boolean {
  return form === HISTORY_FORM;
}

export interface Run {
  instance: string;
  version: string | null;
  /** How its start was seen. Null for an instance's first run. */
  restart: string | null;
  /** Of every kind, in time order. */
  digests: Digest[];
}

/** The snapshots of one run that make up one kind of series. */
export interface Stream {
  run: Run;
  digests: Digest[];
  /** Their times, or for undated snapshots an even spacing. */
  t: Float64Array;
  undated: boolean;
}

/** A restart that happened after `after`, and no later than `by`. */
interface Restart {
  after: number;
  by: number;
  reason: string;
}

/** `digests` is in time order. Runs come by instance, and then in time order. */
export function splitRuns(digests: readonly Digest[]): Run[] {
  return [...groupBy(digests, ({ instance }) => instance)].flatMap(([instance, own]) => {
    const kinds = [...groupBy(own, ({ kind }) => kind).values()];
    const restarts = restartsOf(own, kinds);
    const cuts = new Map(kinds.map((all) => [all[0].kind, restarts.map((at) => cutTime(all, at))]));
    const runs = groupBy(own, ({ kind, at }) => cuts.get(kind)!.findLastIndex((cut) => cut <= at));
    return [...runs]
      .sort(([a], [b]) => a - b)
      .map(([index, members], place) => ({
        instance,
        version: members.findLast(({ version }) => version)?.version ?? null,
        restart: place === 0 ? null : restarts[index].reason,
        digests: members,
      }));
  });
}

function restartsOf(own: Digest[], kinds: Digest[][]): Restart[] {
  // Across kinds only names and start times compare: counters are read at different moments.
  const identities = own.map((each) => ({
    at: each.at,
    version: comparable(each).version,
    run: each.run,
    totals: {},
    metrics: { start_time_seconds: each.metrics.start_time_seconds },
  }));
  // Two forms compare only where they lie in one series, since each may have a clock of its own.
  const forms = [...groupBy(own, ({ form }) => form).values()];
  const mixed =
    forms.length > kinds.length ? kinds.map((all) => oneEachMoment(all).map(comparable)) : [];
  const seen = [identities, ...forms, ...mixed].flatMap((sequence) =>
    sequence.slice(1).flatMap((later, i) => {
      const reason = restartBetween(sequence[i], later);
      return reason ? [{ after: sequence[i].at, by: later.at, reason }] : [];
    }),
  );
  const restarts: Restart[] = [];
  for (const restart of seen.sort((a, b) => a.by - b.by)) {
    const previous = restarts.at(-1);
    if (!previous || (restart.after >= previous.by && restart.by > previous.by)) {
      restarts.push(restart);
    } else previous.after = Math.max(previous.after, restart.after);
  }
  return restarts;
}

/** Prometheus may spell a version otherwise than the process's own snapshots do. */
function comparable(digest: Digest): Digest {
  return isFromPrometheus(digest) ? { ...digest, version: null } : digest;
}

/** The time from which one kind's snapshots belong to the new run. */
function cutTime(sequence: Digest[], { after, by }: Restart): number {
  let cut = (after + by) / 2;
  // Goroutine profiles have no counter, but a restart shows in them as a collapse.
  let deepest = 0.6;
  for (let i = 1; i < sequence.length && sequence[i - 1].at < by; i++) {
    const [earlier, later] = [sequence[i - 1], sequence[i]];
    if (later.at <= after) continue;
    if (restartBetween(earlier, later)) return later.at;
    const kept = later.totals.goroutine / earlier.totals.goroutine;
    if (kept < deepest) [cut, deepest] = [later.at, kept];
  }
  return cut;
}

/** Prometheus is read for all instances at once. One that misses two of its steps has ended. */
const ENDED_AFTER_MS = 10 * MINUTE;

/** Each instance's newest run, without instances that Prometheus shows to have ended. */
export function currentRuns(runs: Run[]): Run[] {
  const newest = [...groupBy(runs, ({ instance }) => instance).values()].map(last);
  const read = newest.map(({ digests }) => digests.findLast(isFromPrometheus)?.at ?? -Infinity);
  const since = highest(read) - ENDED_AFTER_MS;
  return newest.filter(({ digests }, i) => read[i] === -Infinity || last(digests).at >= since);
}

/** A dump has the states, creators and waits that a profile lacks. A whole one beats a few stacks. */
export function newestDump({ digests }: Run): Digest | undefined {
  const dumps = digests.filter(({ waits, isLeakCheck }) => waits && !isLeakCheck);
  return dumps.findLast(({ isExcerpt }) => !isExcerpt) ?? dumps.at(-1);
}

export function streamsOf(runs: Run[], belongs: (digest: Digest) => boolean): Stream[] {
  return runs.flatMap((run) => {
    const digests = oneEachMoment(run.digests.filter(belongs));
    if (digests.length === 0) return [];
    const start = digests[0].at;
    const undated = digests.some((each) => each.undated) || last(digests).at === start;
    const t = Float64Array.from(digests, ({ at }, i) => (undated ? start + i * MINUTE : at));
    // Fits divide by intervals, so none may be empty.
    for (let i = 1; i < t.length; i++) t[i] = Math.max(t[i], t[i - 1] + 1);
    return [{ run, digests, t, undated }];
  });
}

const knownStreams = new WeakMap<Run, Map<Digest['kind'], Stream[]>>();

/** A profile of changes holds no level, and nor does a test's list of what it left behind. */
export function kindStreams(runs: Run[], kind: Digest['kind']): Stream[] {
  const isLevel = (each: Digest): boolean =>
    each.kind === kind && !each.isChange && !each.isLeakCheck && isJudgeable(each);
  return runs.flatMap((run) => {
    const known = knownStreams.get(run) ?? new Map<Digest['kind'], Stream[]>();
    const streams =
      known.get(kind) ??
      streamsOf([run], isLevel).map((each) => ({
        ...each,
        digests: withUnlistedRows(each.digests),
      }));
    knownStreams.set(run, known.set(kind, streams));
    return streams;
  });
}

/** Go collects at least every two minutes. */
const LONGEST_GC_CYCLE = 2.5 * MINUTE;

/**
 * A heap profile shows the last collection, so until the next it only repeats itself. Repeats are
 * kept where the process was idle: they outlast a usual cycle, and no allocations follow to match.
 */
export function withoutRepeats(stream: Stream): Stream {
  const { digests, t } = stream;
  const states = digests.map(({ totals }) => `${totals.alloc_space} ${totals.inuse_space}`);
  const starts = [...states.keys()].filter((i) => states[i] !== states[i - 1]);
  const cycles = starts.slice(1).map((start, i) => t[start] - t[starts[i]]);
  const usual = Math.min(LONGEST_GC_CYCLE, PAUSE.allowance * highest(cycles));
  const rates = cycles.map((length, i) => {
    const [from, to] = [starts[i], starts[i + 1]].map((at) => digests[at].totals.alloc_space);
    return (to - from) / length;
  });
  const busy = median(rates.filter((_, i) => cycles[i] <= usual)) / 2;
  const kept = starts.flatMap((start, i) => {
    const end = starts[i + 1] ?? states.length;
    const isIdle = t[end - 1] - t[start] > usual && !(busy > 0 && rates[i] >= busy);
    return Array.from({ length: isIdle ? end - start : 1 }, (_, offset) => start + offset);
  });
  if (kept.length === digests.length || kept.length < DATA.snapshots) return stream;
  return {
    ...stream,
    digests: kept.map((i) => digests[i]),
    t: Float64Array.from(kept, (i) => t[i]),
  };
}

/**
 * Chains of runs that follow each other. A replaced pod has a new name, so an instance that
 * begins after another has ended carries on its chain. Each chain holds indexes of `streams`.
 */
export function lineages(streams: Stream[]): number[][] {
  const chains: number[][] = [];
  const instances = [...groupBy(streams.keys(), (i) => streams[i].run.instance).values()];
  for (const own of instances.sort((a, b) => streams[a[0]].t[0] - streams[b[0]].t[0])) {
    const chain = chains.find((each) => last(streams[last(each)].t) < streams[own[0]].t[0]);
    if (chain) chain.push(...own);
    else chains.push(own);
  }
  return chains;
}

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}
