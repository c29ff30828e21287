import type { TimeToLimit } from '@/lib/model/report';
import { DAY, MINUTE } from '@/lib/util/units';
import { currentRuns, type Run } from '../input/runs';
import { highest, last } from '../trend/series';
import { byEarlierRuns } from './by-earlier-runs';
import { timeLeft } from './time-left';

/** An instance may be silent for this long, or for half its life, before it counts as gone. */
const GONE_AFTER_MS = 5 * MINUTE;

/** With less of its own, a run goes by the earlier ones. Two days show the day's rhythm twice. */
const OWN_PACE_MS = 2 * DAY;

/**
 * One figure for each instance that still runs. `starts` has when each run's growth began.
 * `followers` are the runs that are taken to leak because run after run has.
 */
export function timesLeft(
  runs: Run[],
  starts: Map<Run, number>,
  limitBytes?: number | null,
  followers: ReadonlySet<Run> = new Set(),
): Map<Run, TimeToLimit> {
  const newest = highest(runs.map(({ digests }) => last(digests).at));
  const shared = followers.size > 0 ? byEarlierRuns(runs, limitBytes) : undefined;
  const times = new Map<Run, TimeToLimit>();
  for (const run of currentRuns(runs)) {
    const since = starts.get(run);
    const ended = last(run.digests).at;
    const isGone = newest - ended > Math.max((ended - run.digests[0].at) / 2, GONE_AFTER_MS);
    if (since === undefined || isGone) continue;
    const follows = followers.has(run) && ended - since < OWN_PACE_MS;
    const time = follows ? shared?.(run) : timeLeft(run, since, limitBytes);
    if (time) times.set(run, time);
  }
  return times;
}

/** The figure of the run, among these, that reaches its limit first. */
export function soonestOf(runs: Iterable<Run>, times: Map<Run, TimeToLimit>): TimeToLimit | null {
  return (
    [...runs].flatMap((run) => times.get(run) ?? []).sort((a, b) => a.hours - b.hours)[0] ?? null
  );
}
