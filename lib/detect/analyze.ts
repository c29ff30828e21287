import { clearance, successors } from './evidence/cleared';
import { unify, type Digest } from './input/digest';
import { examineDumps, examineLeakMarks } from './evidence/dump';
import type { Evidence } from './evidence/evidence';
import { toFinding } from './findings/finding';
import { foldCauses, membersOf, weightOf, type Cause } from './findings/fold';
import { latestMetrics } from './forecast/latest-metrics';
import { soonestOf, timesLeft } from './forecast/instances';
import { withHolders } from './holders/report';
import { memoryBreakdown } from '@/lib/profile/memory-breakdown';
import { notesOf } from './findings/notes';
import { examineProcess } from './evidence/process';
import { coverage, headlineOf, isWatched } from './findings/overview';
import { FINDING_KINDS, type Finding, type Report, type TimeToLimit } from '@/lib/model/report';
import { currentRuns, isoTime, kindStreams, splitRuns, type Run } from './input/runs';
import { examineSites, type Settled } from './evidence/sites';
import { fallShare, last, sum } from './trend/series';
import { isGrowth } from './trend/trend';

export interface AnalyzeOptions {
  /** Without it, the cgroup's limit or GOMEMLIMIT is taken from the metrics. */
  memoryLimitBytes?: number | null;
  /** Keys of findings that are known and accepted. */
  expectedKeys?: Iterable<string>;
}

export interface Analysis {
  report: Report;
  runs: Run[];
  /** The cause behind each of the report's findings, by key. */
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
  const ordered = unify(digests.filter(({ capture }) => !capture));
  const runs = splitRuns(ordered);
  const { evidence, settled } = examine(runs);
  const gone = new Set(evidence.filter(isResolved));
  const causes = rank(foldCauses(evidence.filter((each) => !gone.has(each))));
  const expectedKeys = new Set(options.expectedKeys);
  const isExpected = ({ lead }: Cause): boolean => expectedKeys.has(lead.key);
  const times = timesLeft(runs, growthStarts(causes), options.memoryLimitBytes);
  const limitFor = (own: Cause[]): TimeToLimit | null => soonestOf(growthStarts(own).keys(), times);
  const describe = (cause: Cause): Finding => toFinding(cause, limitFor([cause]));

  const active = causes.filter((cause) => !isExpected(cause));
  const findings = active.map(describe);
  const openKeys = new Set(causes.flatMap(membersOf).map(({ key }) => key));
  const resolved = rank(foldCauses([...gone]))
    .filter(({ lead }) => lead.verdict === 'leak' && !openKeys.has(lead.key))
    .map((cause) => toFinding(cause, null));
  const verdict = findings[0]?.verdict ?? (isWatched(runs) ? 'healthy' : 'insufficient-data');
  const soonest = limitFor(active.filter(({ lead }) => lead.verdict === verdict));
  const report: Report = {
    verdict,
    headline: headlineOf({ verdict, findings, resolved, timeToLimit: soonest }, ordered),
    findings,
    expected: causes.filter(isExpected).map(describe),
    resolved,
    ...coverage(verdict, runs),
    notes: notesOf(runs, settled),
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
    report: withHolders(report, digests, expectedKeys),
    runs,
    causes: new Map(active.map((cause) => [cause.lead.key, cause])),
  };
}

function examine(runs: Run[]): { evidence: Evidence[]; settled: Settled[] } {
  const bySite = FINDING_KINDS.map((kind) => examineSites(kind, kindStreams(runs, kind)));
  const settled = bySite.flatMap((each) => each.settled);
  const goroutines = kindStreams(runs, 'goroutine');
  const evidence = [
    ...bySite.flatMap((each) => each.evidence).filter((each) => !isInFlight(each, settled)),
    ...examineLeakMarks(kindStreams(runs, 'goroutineleak')),
    ...examineLeakMarks(goroutines),
    ...examineDumps(goroutines),
    ...examineProcess(runs),
  ];
  evidence.sort((a, b) => a.verdict.localeCompare(b.verdict) || weightOf(b) - weightOf(a));
  return {
    evidence: evidence.slice(0, MOST_EVIDENCE),
    settled,
  };
}

/** When the first of these causes began to grow, in each run in which one does. */
function growthStarts(causes: Cause[]): Map<Run, number> {
  const starts = new Map<Run, number>();
  for (const { stream, trend } of causes.flatMap(membersOf).flatMap(({ readings }) => readings)) {
    if (isGrowth(trend))
      starts.set(stream.run, Math.min(trend.start, starts.get(stream.run) ?? Infinity));
  }
  return starts;
}

/** Goroutines that come and go, in a function whose heap is known to follow traffic. */
function isInFlight({ kind, frame, worst }: Evidence, settled: Settled[]): boolean {
  const busy = settled.some(
    (each) => each.cause === 'load' && each.frame.function === frame?.function,
  );
  return kind === 'goroutine' && busy && fallShare(worst.series.y) >= 0.1;
}

function isResolved(evidence: Evidence): boolean {
  const later = successors(evidence);
  return later.length > 0 && clearance(evidence, later).cleared;
}

/** Leaks before suspects, then a known line before none, then by the memory at stake. */
function rank(causes: Cause[]): Cause[] {
  const weight = (cause: Cause): number => sum(membersOf(cause).map(weightOf));
  const ranked = causes.toSorted(
    (a, b) =>
      a.lead.verdict.localeCompare(b.lead.verdict) ||
      Number(!a.lead.frame) - Number(!b.lead.frame) ||
      weight(b) - weight(a),
  );
  const leaks = ranked.filter(({ lead }) => lead.verdict === 'leak');
  return ranked.slice(0, leaks.length + MOST_SUSPECTS);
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
