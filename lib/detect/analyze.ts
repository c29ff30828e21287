import type { Finding, Report, TimeToLimit } from '@/lib/model/report';
import { memoryBreakdown } from '@/lib/profile/memory-breakdown';
import { clearance, successors } from './evidence/cleared';
import type { Evidence } from './evidence/evidence';
import { examine } from './evidence/examine';
import { membersOf, weightOf, type Cause } from './findings/cause';
import { consequenceOf } from './findings/consequence';
import { toFinding } from './findings/finding';
import { foldCauses } from './findings/fold';
import { glimpseOf } from './findings/glimpse';
import { killNotes, type Kill } from './findings/kills';
import { notesOf } from './findings/notes';
import { coverage, headlineOf, isWatched } from './findings/overview';
import { accountForGrowth } from './findings/shares';
import { soonestOf, timesLeft } from './forecast/instances';
import { latestMetrics } from './forecast/latest-metrics';
import { withHolders } from './holders/report';
import { findingKey } from './input/catalog';
import { orderCopies } from './input/copies';
import { unify, type Digest } from './input/digest';
import { currentRuns, isoTime, splitRuns, type Run } from './input/runs';
import { CONSEQUENCE } from './thresholds';
import { withTraces } from './trace/report';
import { highest, last } from './trend/series';
import { isGrowth } from './trend/trend';

export interface AnalyzeOptions {
  /** Without it, the cgroup's limit or GOMEMLIMIT is taken from the metrics. */
  memoryLimitBytes?: number | null;
  kills?: Kill[];
  /** Keys of findings that are known and accepted. */
  expectedKeys?: Iterable<string>;
}

export interface Analysis {
  report: Report;
  runs: Run[];
  /** The cause behind each finding that profiles show, by key. */
  causes: Map<string, Cause>;
}

/** More than anyone reads, and a bound on the work of explaining them. */
const MOST_EVIDENCE = 200;
const MOST_SUSPECTS = 10;

/** Judges one service. The digests may be of any kinds and instances, in any order. */
export function analyze(digests: readonly Digest[], options: AnalyzeOptions = {}): Report {
  return runAnalysis(digests, options).report;
}

export function runAnalysis(digests: readonly Digest[], options: AnalyzeOptions): Analysis {
  const ordered = unify(orderCopies(digests.filter(({ capture, trace }) => !capture && !trace)));
  const runs = splitRuns(ordered);
  const { evidence, settled } = examine(runs);
  const kept = evidence
    .sort((a, b) => a.verdict.localeCompare(b.verdict) || weightOf(b) - weightOf(a))
    .slice(0, MOST_EVIDENCE);
  const expectedKeys = new Set(options.expectedKeys);
  const gone = kept.filter(isResolved);
  const folded = foldCauses(
    kept.filter((each) => !gone.includes(each)),
    expectedKeys,
  );
  const leaks = folded.active.filter(({ verdict }) => verdict === 'leak');
  const active = folded.active.slice(0, leaks.length + MOST_SUSPECTS);
  const causes = [...active, ...folded.expected];

  const growth = accountForGrowth(causes);
  const { memoryLimitBytes: limitBytes, kills = [] } = options;
  const times = timesLeft(runs, growthStarts(causes), limitBytes, followersOf(causes));
  const limitFor = (own: Cause[]): TimeToLimit | null => soonestOf(growthStarts(own).keys(), times);
  const largest = (own: Cause[]): number => highest(own.flatMap(membersOf).map(weightOf));
  const describe = (cause: Cause): Finding => {
    const timeToLimit = limitFor([cause]);
    const isMajor =
      cause === causes[0] || largest([cause]) >= CONSEQUENCE.leastShare * largest(leaks);
    const consequence = consequenceOf(cause, { timeToLimit, isMajor, limitBytes, runs, kills });
    return toFinding(cause, { timeToLimit, consequence }, growth);
  };

  const findings = active.map(describe);
  const expected = folded.expected.map(describe);
  const openKeys = new Set(causes.flatMap(membersOf).map(({ key }) => key));
  const resolved = foldCauses(gone)
    .active.filter(({ verdict, lead }) => verdict === 'leak' && !openKeys.has(lead.key))
    .map((cause) => toFinding(cause, { timeToLimit: null, consequence: null }));
  // A leak that is gone has been watched for as long as its own rate asks.
  const isClear = isWatched(runs) || resolved.length > 0;
  const verdict = findings.at(0)?.verdict ?? (isClear ? 'healthy' : 'insufficient-data');
  const soonest = limitFor(active.filter((cause) => cause.verdict === verdict));
  const glimpse =
    verdict === 'insufficient-data' && runs.length > 0 ? glimpseOf(runs, expected.length) : null;
  const { reasons, nextSteps } = coverage(verdict, runs);
  const stillSettled = settled.filter(({ kind, frame }) => !openKeys.has(findingKey(kind, frame)));
  const report: Report = {
    verdict,
    headline:
      glimpse?.headline ??
      headlineOf({ verdict, findings, expected, resolved, timeToLimit: soonest }, ordered),
    findings,
    expected,
    growth,
    resolved,
    reasons,
    nextSteps: glimpse?.nextSteps ?? nextSteps,
    notes: [
      ...killNotes(runs, kills),
      ...notesOf(runs, stillSettled),
      ...(glimpse?.notes ?? []),
    ].filter(({ text }) => !glimpse?.headline.includes(text)),
    window: ordered.length > 0 ? rangeOf(ordered) : null,
    snapshots: ordered.length,
    instances: [...new Set(runs.map(({ instance }) => instance))].sort(),
    runs: runs.map(({ digests: own, ...run }) => ({
      ...run,
      ...rangeOf(own),
      snapshots: own.length,
    })),
    memory: largestMemory(runs),
    timeToLimit: soonest,
  };
  return {
    report: withTraces(withHolders(report, digests, expectedKeys), digests, runs, expectedKeys),
    runs,
    causes: new Map(active.map((cause) => [cause.lead.key, cause])),
  };
}

/** When the first of these causes began to grow, in each run in which one does. */
function growthStarts(causes: Cause[]): Map<Run, number> {
  const starts = new Map<Run, number>();
  for (const { stream, trend } of causes.flatMap(membersOf).flatMap(({ runs }) => runs)) {
    if (isGrowth(trend))
      starts.set(stream.run, Math.min(trend.start, starts.get(stream.run) ?? Infinity));
  }
  return starts;
}

function followersOf(causes: Cause[]): Set<Run> {
  const runs = causes.flatMap(membersOf).flatMap((each) => (each.isOverDays ? each.runs : []));
  const following = runs.filter(({ trend }) => isGrowth(trend) && trend.shape === 'restarts');
  return new Set(following.map(({ stream }) => stream.run));
}

function isResolved(evidence: Evidence): boolean {
  const later = successors(evidence);
  return later.length > 0 && clearance(evidence, later).cleared;
}

function rangeOf(digests: Digest[]): { from: string; to: string } {
  return { from: isoTime(digests[0].at), to: isoTime(last(digests).at) };
}

function largestMemory(runs: Run[]): Report['memory'] {
  const current = currentRuns(runs);
  const all = current.flatMap((run) => {
    const parts = memoryBreakdown(latestMetrics(run));
    return parts ? [{ ...parts, instance: run.instance, at: isoTime(last(run.digests).at) }] : [];
  });
  return all.sort((a, b) => b.totalBytes - a.totalBytes)[0] ?? null;
}
