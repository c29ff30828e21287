import type { Finding, Note, Report } from '@/lib/model/report';
import { creatorOf } from '@/lib/trace/summary';
import { groupBy, sumOf } from '@/lib/util/collections';
import { formatCount, formatDuration, plural } from '@/lib/util/display';
import { headlineOf } from '../findings/overview';
import type { Digest } from '../input/digest';
import { isoTime, kindStreams, type Run } from '../input/runs';
import { isLongEnough } from '../trend/trend';
import { findingsOf, type Traced } from './finding';
import { isFinding, judgeTrace, type JudgedPile } from './judge';
import { TRACE } from './thresholds';
import { groundsOf, leftWords, RECORD_TRACE, tallyWords } from './words';

const MOST_FINDINGS = 10;
const MOST_NOTES = 3;

export interface Examined {
  traced: Traced;
  judged: JudgedPile[];
  findings: Finding[];
}

/** Newest first. */
export function examineTraces(digests: readonly Digest[]): Examined[] {
  return digests
    .filter((each): each is Traced => !!each.trace)
    .sort((a, b) => b.at - a.at)
    .map((traced) => {
      const judged = judgeTrace(traced.trace);
      return { traced, judged, findings: findingsOf(traced, judged) };
    });
}

export function keysOf({ key, formerKeys = [], related }: Finding): string[] {
  return [key, ...formerKeys, ...related.map((each) => each.key)];
}

function isSame(a: Finding, b: Finding): boolean {
  return keysOf(a).some((key) => keysOf(b).includes(key));
}

/** How many goroutines a trace saw the finding's creator start, and how many of those it left. */
export function turnoverIn(
  { traced: { trace } }: Examined,
  { creator }: Finding,
): { started: number; alive: number; isClean: boolean } {
  const sites = trace.sites.filter(
    (site) => creator && creatorOf(trace, site)?.function === creator.function,
  );
  const [started, alive] = [sumOf(sites, (s) => s.started), sumOf(sites, (s) => s.alive)];
  return { started, alive, isClean: started >= TRACE.fewest && alive <= TRACE.ends.rare * started };
}

/**
 * Adds what execution traces show to a report that was made without them. A trace sees seconds, so
 * it adds a finding only where goroutine profiles have not watched for longer.
 */
export function withTraces(
  report: Report,
  digests: readonly Digest[],
  runs: Run[],
  expectedKeys: Set<string>,
): Report {
  const examined = examineTraces(digests);
  if (examined.length === 0) return report;
  const seen = currentFindings(examined);
  const known = [...report.findings, ...report.expected, ...report.resolved];
  const fresh = seen.filter((each) => !known.some((other) => isSame(each, other)));
  const overruled = fresh.filter((each) => isWatchedPast(each, runs));
  const added = fresh.filter((each) => !overruled.includes(each));
  const isExpected = (each: Finding): boolean => keysOf(each).some((key) => expectedKeys.has(key));
  const confirm = (finding: Finding): Finding => confirmed(finding, seen);

  const findings = [
    ...report.findings.map(confirm),
    ...added.filter((each) => !isExpected(each)).slice(0, MOST_FINDINGS),
  ].sort((a, b) => a.verdict.localeCompare(b.verdict));
  const expected = [...report.expected.map(confirm), ...added.filter(isExpected)];
  const base = report.snapshots === 0 ? alone(report, examined) : report;
  const verdict = findings[0]?.verdict ?? base.verdict;
  const merged = { ...base, verdict, findings, expected };
  const isLedByTrace = added.includes(findings[0]) || verdict !== base.verdict;
  const isSettled = verdict === 'leak' && base.verdict === 'insufficient-data';
  return {
    ...merged,
    headline: isLedByTrace ? headlineOf(merged, [examined[0].traced]) : base.headline,
    reasons: [...base.reasons, coverageWords(examined)],
    nextSteps: isSettled ? [] : base.nextSteps,
    notes: [...base.notes, ...overruled.map(overruledNote), ...clearedNotes(examined[0])],
  };
}

/** Each leak once, from the newest trace that shows it, unless a later one shows that it is gone. */
function currentFindings(examined: Examined[]): Finding[] {
  const total = new Set(examined.map(({ traced }) => traced.instance)).size;
  const standing = examined.flatMap(({ traced, findings }, i) => {
    const later = examined.slice(0, i).filter((each) => each.traced.instance === traced.instance);
    return findings.filter((finding) =>
      later.every(
        (each) =>
          each.findings.some((other) => isSame(finding, other)) ||
          !turnoverIn(each, finding).isClean,
      ),
    );
  });
  standing.sort((a, b) => a.verdict.localeCompare(b.verdict));
  return [...groupBy(standing, ({ key }) => key).values()].map((same) => ({
    ...same[0],
    instances: { affected: [...new Set(same.map(({ instance }) => instance))].sort(), total },
  }));
}

/** A profile's finding gains the `go` statement, which only dumps and traces know. */
function confirmed(finding: Finding, seen: Finding[]): Finding {
  const twin = seen.find((each) => keysOf(each).includes(finding.key));
  if (!twin) return finding;
  return {
    ...finding,
    verdict: twin.verdict === 'leak' ? 'leak' : finding.verdict,
    creator: finding.creator ?? (twin.key === finding.key ? twin.creator : undefined),
    state: finding.state ?? (twin.key === finding.key ? twin.state : undefined),
    reasons: [...finding.reasons, ...twin.reasons.slice(0, twin.verdict === 'leak' ? Infinity : 1)],
    trace: twin.trace,
  };
}

/** Whether enough goroutine profiles of that instance followed the trace to have shown its leak. */
function isWatchedPast({ instance, trend }: Finding, runs: Run[]): boolean {
  const at = Date.parse(trend.at(-1)!.at);
  return kindStreams(runs, 'goroutine').some(
    (stream) =>
      (!instance || [instance, ''].includes(stream.run.instance)) &&
      isLongEnough({ ...stream, t: stream.t.filter((time) => time >= at) }),
  );
}

function overruledNote({ reasons: [tally], instance, site }: Finding): Note {
  const text = `${tally} Later goroutine profiles show no lasting growth at that line.`;
  return { topic: 'levelled-off', severity: 'info', text, instance, site: site ?? undefined };
}

/** Many survivors catch the eye, so the report says why they are no finding. */
function clearedNotes({ traced: { trace, instance }, judged }: Examined): Note[] {
  return judged
    .filter((each) => !isFinding(each))
    .slice(0, MOST_NOTES)
    .map((each) => ({
      topic: 'levelled-off',
      severity: 'info',
      text: `In the trace, ${tallyWords(each.pile, trace)}. ${leftWords(each.pile)}. ${groundsOf(each, trace).join(' ')}`,
      instance,
      site: each.pile.creator,
    }));
}

function coverageWords(examined: Examined[]): string {
  const traces = examined.map(({ traced }) => traced.trace);
  const length = formatDuration(sumOf(traces, ({ durationMs }) => durationMs));
  const started = plural(
    sumOf(traces, ({ totals }) => totals.started),
    'goroutine',
  );
  const ended = formatCount(sumOf(traces, ({ totals }) => totals.ended));
  const all = traces.length > 1 ? ' in all' : '';
  return `Examined ${plural(traces.length, 'execution trace')} of ${length}${all}, in which ${started} started and ${ended} ended.`;
}

/** The report for traces with no profiles beside them, before any finding. */
function alone(report: Report, examined: Examined[]): Report {
  const traces = examined.map(({ traced }) => traced);
  const longestMs = Math.max(...traces.map(({ trace }) => trace.durationMs));
  const isShort = longestMs < TRACE.shortestMs;
  const from = Math.min(...traces.map(({ at, trace }) => at - trace.durationMs));
  return {
    ...report,
    headline: isShort
      ? `A trace of ${formatDuration(longestMs)} is too short to show whether there is a leak.`
      : `No goroutine leak found in ${formatDuration(longestMs)} of trace, but a trace cannot rule out a slow leak or a memory leak.`,
    nextSteps: [
      ...(isShort ? [`Record a longer trace: ${RECORD_TRACE}`] : []),
      ...report.nextSteps,
    ],
    window: { from: isoTime(from), to: isoTime(traces[0].at) },
    snapshots: traces.length,
    instances: [...new Set(traces.map(({ instance }) => instance))].sort(),
  };
}
