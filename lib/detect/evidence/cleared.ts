import { formatDuration, plural } from '@/lib/util/display';
import type { Evidence } from './evidence';
import { processStreams } from './process';
import { kindStreams, type Run, type Stream } from '../input/runs';
import { judge } from '../trend/judge';
import { CLEARED, PAUSE } from '../thresholds';
import { highest, jitter, last, line, lowest, slice, span, type Series } from '../trend/series';
import { isGrowth, isLongEnough, type Growth } from '../trend/trend';

/** What other runs say of a leak. `rate` is theirs, for each millisecond. */
export interface OtherRunsVerdict {
  cleared: boolean;
  rate: number | null;
  reason: string;
}

export function streamsLike({ kind, worst, includes }: Evidence, runs: Run[]): Stream[] {
  return includes ? kindStreams(runs, worst.stream.digests[0].kind) : processStreams(kind, runs);
}

/** The runs that have taken over from all those that leaked. */
export function successors({ affected, runs }: Evidence): Stream[] {
  const ended = affected.reduce((a, b) => (last(b.stream.t) > last(a.stream.t) ? b : a)).stream;
  const interval = span(ended) / Math.max(1, ended.t.length - 1);
  return runs
    .map(({ stream }) => stream)
    .filter(
      ({ t }) =>
        t[0] > ended.t[0] + span(ended) / 2 &&
        last(t) > last(ended.t) + CLEARED.intervalsAfter * interval,
    );
}

/** Whether `streams` have been watched long enough to have shown the leak, and have not. */
export function clearance(evidence: Evidence, streams: Stream[]): OtherRunsVerdict {
  const series = evidence.follow(streams);
  const longest = series.reduce<Series | null>((a, b) => (a && span(a) >= span(b) ? a : b), null);
  if (!longest)
    return { cleared: false, rate: null, reason: 'There are no later snapshots of this kind.' };
  const n = longest.t.length;
  const rate = n < 2 ? null : line(slice(longest, Math.min(n - 2, Math.floor(n / 3)))).slope;
  const seen = `${plural(n, `${streams[0].digests[0].kind} snapshot`)} over ${formatDuration(span(longest))}`;
  const known = new Map(evidence.isOverDays ? evidence.runs.map((run) => [run.stream, run]) : []);
  const grows = (each: Series, i: number): boolean =>
    isLongEnough(each) && isGrowth(known.get(streams[i])?.trend ?? judge(each, evidence.scale));
  if (series.some(grows)) {
    return {
      cleared: false,
      rate,
      reason: `The leak may still be there: the later data (${seen}) shows some growth.`,
    };
  }
  const cleared = series.some(
    (each, i) => isLongEnough(each) && isAbsent(evidence, each, streams[i]),
  );
  const reason = cleared
    ? `The growth has not come back. At its earlier rate, it would have been visible by now (${seen}).`
    : `The later data (${seen}) is not enough to tell whether the growth has stopped.`;
  return { cleared, rate, reason };
}

function isAbsent(evidence: Evidence, series: Series, { run }: Stream): boolean {
  const { growth, worst } = evidence;
  if (!growth)
    return highest(series.y.subarray(series.y.length >> 1)) < CLEARED.leftShare * evidence.amount;
  // The same code is given as long as the leak took to start last time.
  const [before, after] = [worst.stream.digests[0], run.digests[0]];
  const sameCode =
    worst.stream.run.version === run.version &&
    (before.buildId ?? '') === (after.buildId ?? before.buildId ?? '');
  const delay = sameCode ? growth.start - worst.stream.t[0] : 0;
  const third = Math.floor(series.y.length / 3);
  // The second comparison leaves out a warm-up, such as that of a cache that is now bounded.
  return [0, third].some((from) =>
    staysLevel(evidence, growth, slice(series, from), third, series.t[0] + delay),
  );
}

function staysLevel(
  { scale }: Evidence,
  growth: Growth,
  series: Series,
  width: number,
  due: number,
): boolean {
  const { t, y } = series;
  const elapsed = t[t.length - width] - Math.max(t[0], due);
  const expected = growth.rate * elapsed;
  const observed = lowest(y.subarray(-width)) - lowest(y.subarray(0, width));
  const visible =
    expected >= Math.max(CLEARED.leastQuanta * scale.quantum, CLEARED.leastJitters * jitter(y));
  return (
    visible &&
    elapsed >= PAUSE.allowance * growth.longestPause &&
    observed < CLEARED.leftShare * expected
  );
}
