import type { FindingKind } from '@/lib/model/report';
import { withoutRepeats, type Stream } from '../input/runs';
import { stackGains } from '../input/stack-gains';
import { SITES } from '../thresholds';
import { ends, highest, indexAt, last, line, slice, sum, type Series } from '../trend/series';
import { doubted, FLAT, isGrowth, type Scale } from '../trend/trend';
import { judgeRuns } from './across-runs';
import type { Evidence, RunTrend, Settled } from './evidence';
import { siteScale } from './scale';
import { screen, seriesWhere, trackSeries, type Track } from './tracks';
import { weighCounters } from './turnover';
import { weighRuns, type Weighed } from './weigh';

export interface SiteSurvey {
  kind: FindingKind;
  streams: Stream[];
  evidence: Evidence[];
  settled: Settled[];
  /** By source: what it gained from the start of each run to its end, in all. */
  gains: Float64Array;
  /** How many sites there were in all runs together. */
  tests: number;
}

export function followKey(key: string): Evidence['follow'] {
  return (streams) => {
    const sites = streams[0]?.digests[0].catalog.sites;
    return seriesWhere(streams, (site) => sites[site].key === key);
  };
}

/** Judges every line that one kind of profile blames. */
export function examineSites(kind: FindingKind, allStreams: Stream[]): SiteSurvey {
  const streams = kind === 'heap' ? allStreams.map(withoutRepeats) : allStreams;
  const settled: Settled[] = [];
  if (!streams.some(({ t }) => t.length > 1)) {
    return { kind, streams, evidence: [], settled, gains: new Float64Array(0), tests: 0 };
  }
  const { sites } = streams[0].digests[0].catalog;
  const { tracks, tests, gains } = screen(streams, siteScale(kind, streams));
  const total = sum(streams.map(({ digests }) => sum(last(digests).values)));
  const bySite = new Map<number, Evidence>();
  let whole: Series[] = [];

  for (const [track, series] of trackSeries(streams, tracks)) {
    const { site, source } = track;
    if (source === undefined) whole = series;
    else if (bySite.get(site)?.verdict === 'leak') continue;
    // At most total / peak sites can be as large as this one, so it answers for fewer tests.
    const peers = (SITES.peerAllowance * total) / highest(series.map(({ y }) => highest(y)));
    const own = source === undefined ? Math.min(tests, peers) : SITES.stacksPerSite * tests;
    const scale = siteScale(kind, streams, own);
    const runs = judgeRuns(streams, series, scale);
    if (source !== undefined) runs.forEach((run, i) => keepIfSiteGrew(run, whole[i], scale));
    const weighed = weighRuns(runs, scale);
    const { found, cause } = weighCounters(weighed && evidenceOf(kind, track, weighed));
    const place = { kind, site, frame: sites[site].frame };
    if (found && cause) {
      settled.push({
        ...place,
        instance: found.worst.stream.run.instance,
        gain: found.amount,
        cause,
      });
    } else if (found) {
      bySite.set(site, found);
    } else if (source === undefined) {
      settled.push(...levelledOff(runs, scale).map((each) => ({ ...place, ...each })));
    }
  }
  return { kind, streams, evidence: [...bySite.values()], settled, gains, tests };
}

/**
 * One stack of a site counts only as a clear leak. It also grows when it takes over from another,
 * as a refresh does from a first load, and then the rest of the site shrinks.
 */
function keepIfSiteGrew(run: RunTrend, site: Series, { quantum }: Scale): void {
  const { trend, series } = run;
  if (!isGrowth(trend)) return;
  const rest = slice(
    { t: site.t, y: site.y.map((level, i) => level - series.y[i]) },
    indexAt(series, trend.start),
  );
  const hasMoved = [rest, slice(rest, rest.t.length >> 1)].every(
    (part) => -line(part).slope > SITES.movedShare * trend.rate,
  );
  const isClear = trend.verdict === 'leak' && trend.gain >= SITES.stackQuanta * quantum;
  if (hasMoved || !isClear) run.trend = FLAT;
}

function evidenceOf(kind: FindingKind, { site, source }: Track, weighed: Weighed): Evidence {
  const { sites, siteOfSource } = weighed.worst.stream.digests[0].catalog;
  const includes = (each: number): boolean =>
    source === undefined ? siteOfSource[each] === site : each === source;
  const { key } = sites[site];
  return { ...withStacks(weighed, includes), ...sites[site], kind, follow: followKey(key) };
}

/** Adds the stacks that grew. Growth that is tiny beside the whole profile is only a suspect. */
export function withStacks(
  weighed: Weighed,
  includes: (source: number) => boolean,
): Weighed & Pick<Evidence, 'stacks' | 'includes' | 'grounds'> {
  const { digests } = weighed.worst.stream;
  const since = digests.slice(indexAt(weighed.worst.series, weighed.growth.start));
  const isSlight =
    weighed.growth.rate * SITES.slightMs < SITES.slightShare * sum(last(digests).values);
  const growth = isSlight ? doubted(weighed.growth, 'slight') : weighed.growth;
  const stacks = stackGains(since, includes);
  return { ...weighed, verdict: growth.verdict, growth, stacks, includes, grounds: [] };
}

function levelledOff(
  runs: RunTrend[],
  { quantum }: Scale,
): Pick<Settled, 'instance' | 'gain' | 'cause'>[] {
  const run = runs.findLast(({ trend }) => trend.verdict === 'levelled');
  if (!run) return [];
  const { y } = run.series;
  const gain = ends(y)[1] - y[0];
  const isNotable = gain >= Math.max(y[0], SITES.notableQuanta * quantum);
  return isNotable ? [{ instance: run.stream.run.instance, gain, cause: 'levelled' }] : [];
}
