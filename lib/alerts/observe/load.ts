import { groupBy } from '@/lib/util/collections';
import { isUserError } from '@/lib/util/errors';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import type { TaskContext } from '@/lib/platform/task';
import { listAnalyses } from '@/lib/store/findings';
import { findExtent, listSeries } from '@/lib/store/snapshots/series';
import { getSummary, listSummaries } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { loadTimeline } from '@/lib/store/snapshots/timeline';
import type { RuleObservation } from '@/lib/model/alert';
import type { Rule } from '@/lib/model/rule';
import { observeLeaks } from './leaks';
import { intervalOf, UNKNOWN_PACE, type ArrivalPace } from './pace';
import { lookBackMs, observeThreshold } from './thresholds';
import { KIND_INFO } from '@/lib/profile/kinds';

/** A snapshot that a finding names may have expired since. */
export async function findSummary(
  store: Store,
  id: string | null,
): Promise<SnapshotSummary | undefined> {
  if (id === null) return undefined;
  return getSummary(store, id).catch((error: unknown) => {
    if (isUserError(error) && error.code === 'not_found') return undefined;
    throw error;
  });
}

/** Goes by the newest series that has enough snapshots to show an interval. */
async function loadPace(store: Store, serviceId: string): Promise<ArrivalPace> {
  const [series] = (await listSeries(store, serviceId))
    .filter(({ kind, count }) => count >= 3 && KIND_INFO[kind].setsPace)
    .sort((a, b) => b.lastAt - a.lastAt);
  if (!series) return UNKNOWN_PACE;
  const page = { limit: 10, newestFirst: true };
  const { kind, instance } = series;
  const newest = await listSummaries(store.db, serviceId, { kind, instance }, page);
  return {
    intervalMs: intervalOf(newest.map(({ capturedAt }) => capturedAt)),
    isLive: newest.some(({ origin }) => origin !== 'upload'),
  };
}

/** Undefined when there is no finding and no alert, which is how most services are. */
export async function loadLeakObservation(
  store: Store,
  serviceId: string,
  rule: Rule,
  known: { anyOpen: boolean; anyPast: boolean },
): Promise<RuleObservation | undefined> {
  const report = (await listAnalyses(store, serviceId)).at(0)?.report;
  if (report?.verdict !== 'leak' && !known.anyOpen) return undefined;
  const snapshotTimes = new Map<string, number>();
  // Only a cause that has been resolved before is asked how new its evidence is.
  for (const { afterSnapshotId: id } of known.anyPast ? (report?.findings ?? []) : []) {
    const summary = await findSummary(store, id);
    if (summary) snapshotTimes.set(summary.id, summary.capturedAt);
  }
  return observeLeaks(rule, report, await loadPace(store, serviceId), snapshotTimes);
}

/** Reads a stretch of every instance's totals, so it runs as a task. */
export async function loadThresholdObservations(
  { store }: Pick<TaskContext, 'store'>,
  { serviceId, rules }: { serviceId: string; rules: Rule[] },
): Promise<RuleObservation[]> {
  const pace = await loadPace(store, serviceId);
  const to = (await findExtent(store, serviceId))?.to ?? 0;
  const isLeaking = (await listAnalyses(store, serviceId)).at(0)?.report.verdict === 'leak';
  const observations = [];
  for (const [spanMs, alike] of groupBy(rules, (rule) => lookBackMs(rule, pace))) {
    const timeline = await loadTimeline(store, { serviceId, from: to - spanMs, to });
    observations.push(...alike.map((rule) => observeThreshold(rule, timeline, pace, isLeaking)));
  }
  return observations;
}
