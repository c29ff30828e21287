import type { Frame } from '@/lib/profile/model';
import { findingKey } from '../input/catalog';

import { assess, inBytes, MIB, weighReadings, type Evidence, type Reading } from './evidence';
import { beganEvicting, followsLoad } from './turnover';
import { stackGains } from '../input/stack-gains';
import type { FindingKind } from '@/lib/model/report';
import { withoutRepeats, type Stream } from '../input/runs';
import { screen, seriesWhere, trackSeries, type Track } from './tracks';
import { highest, HOUR, indexAt, last, lowest, median, sum, type Series } from '../trend/series';
import { doubted, FLAT, isGrowth, samplingThreshold, type Scale } from '../trend/trend';

/** A site that grew for real and is not a finding. */
export interface Settled {
  kind: FindingKind;
  frame: Frame;
  instance: string;
  gain: number;
  cause: 'levelled' | 'load';
}

const MIN_GOROUTINES = 10;
/** The least gain for one stack of a site to count when the site as a whole shows none. */
const PART_QUANTA = 18;
/** Exact figures have no samples. This stands for the grain at which they move. */
const EXACT_QUANTUM = 32 * 1024;
/** Growth is slight when a month of it would add less than this share to the whole. */
const SLIGHT_SHARE = 0.1;
const MONTH = 30 * 24 * HOUR;

export function scaleOf(kind: FindingKind, streams: Stream[], tests = 1): Scale {
  const threshold = samplingThreshold(tests);
  if (kind === 'goroutine') return { quantum: 1, minGain: MIN_GOROUTINES, threshold };
  const period = highest(streams.map(({ digests }) => last(digests).samplingBytes));
  const quantum = Math.max(period, kind === 'heap' ? EXACT_QUANTUM : 256);
  return { quantum, minGain: kind === 'heap' ? MIB : MIB / 64, threshold };
}

export function followKey(key: string): Evidence['follow'] {
  return (streams) => {
    const sites = streams[0]?.digests[0].catalog.sites;
    return seriesWhere(streams, (site) => sites[site].key === key);
  };
}

/** Judges every site of one kind of profile. */
export function examineSites(
  kind: FindingKind,
  allStreams: Stream[],
): { evidence: Evidence[]; settled: Settled[] } {
  const streams = kind === 'heap' ? allStreams.map(withoutRepeats) : allStreams;
  const settled: Settled[] = [];
  if (!streams.some(({ t }) => t.length > 1)) return { evidence: [], settled };
  const { sites } = streams[0].digests[0].catalog;
  const { tracks, tests, small } = screen(streams, scaleOf(kind, streams));
  const total = sum(streams.map(({ digests }) => sum(last(digests).values)));
  const bySite = new Map<number, Evidence>();
  let whole: Series[] = [];

  for (const [track, series] of trackSeries(streams, tracks)) {
    const isPart = track.source !== undefined;
    if (!isPart) whole = series;
    else if (bySite.get(track.site)?.verdict === 'leak') continue;
    // A large site is one of few, so it answers for fewer tests. A part of a site answers for more.
    const peak = highest(series.map(({ y }) => highest(y)));
    const scale = scaleOf(kind, streams, isPart ? 20 * tests : Math.min(tests, (3 * total) / peak));
    if (isPart) scale.minGain = Math.max(scale.minGain, PART_QUANTA * scale.quantum);
    const readings = assess(streams, series, scale);
    if (isPart) readings.forEach((reading, i) => keepIfNotMoved(reading, whole[i]));
    const found = evidenceOf(kind, track, readings, scale);
    const { frame } = sites[track.site];
    const cause = found && excuseFor(found);
    if (found && cause) {
      settled.push({
        kind,
        frame,
        instance: found.worst.stream.run.instance,
        gain: found.amount,
        cause,
      });
    } else if (found) bySite.set(track.site, found);
    else if (!isPart) settled.push(...levelledOff(kind, frame, readings, scale));
  }
  const evidence = [...bySite.values()];
  if (evidence.length === 0 && kind === 'heap') evidence.push(...scattered(streams, small));
  return { evidence, settled };
}

/** What the allocation counters show that the level does not. */
function excuseFor(found: Evidence): Settled['cause'] | null {
  if (found.growth && followsLoad(found.worst, found.growth, found.stacks[0])) return 'load';
  return beganEvicting(found) ? 'levelled' : null;
}

/** One stack also grows when it takes over from another, as a refresh does from a first load. */
function keepIfNotMoved(reading: Reading, site: Series): void {
  const { trend, series } = reading;
  if (!isGrowth(trend)) return;
  const onset = indexAt(series, trend.start);
  const rest = site.y.map((level, i) => level - series.y[i]).subarray(onset);
  const quarter = Math.ceil(rest.length / 4);
  const lost = (from: number): number => {
    const [earlier, later] = [rest.subarray(from, from + quarter), rest.subarray(-quarter)];
    const usual = median(earlier) - median(later);
    // Where the rest swings widely, its median says little and its floor must have fallen too.
    const swings = highest(later) - lowest(later) > trend.gain;
    return swings ? Math.min(usual, lowest(earlier) - lowest(later)) : usual;
  };
  const moved = lost(0) > trend.gain / 3 || lost(rest.length >> 1) > trend.gain / 8;
  if (trend.verdict !== 'leak' || moved) reading.trend = FLAT;
}

function evidenceOf(
  kind: FindingKind,
  { site, source }: Track,
  readings: Reading[],
  scale: Scale,
): Evidence | null {
  const weighed = weighReadings(readings, scale);
  if (!weighed) return null;
  const { digests } = weighed.worst.stream;
  const { sites, siteOfSource } = digests[0].catalog;
  const stacks = stackGains(
    digests.slice(indexAt(weighed.worst.series, weighed.growth.start)),
    (each) => (source === undefined ? siteOfSource[each] === site : each === source),
  );
  const { key, frame } = sites[site];
  const total = inBytes(kind, sum(last(digests).values));
  const slight = inBytes(kind, weighed.growth.rate) * MONTH < SLIGHT_SHARE * total;
  const growth = slight ? doubted(weighed.growth, 'slight') : weighed.growth;
  return {
    ...weighed,
    verdict: growth.verdict,
    growth,
    key,
    kind,
    frame,
    stacks,
    grounds: [],
    follow: followKey(key),
  };
}

function levelledOff(
  kind: FindingKind,
  frame: Frame,
  readings: Reading[],
  scale: Scale,
): Settled[] {
  const reading = readings.findLast(({ trend }) => trend.verdict === 'levelled');
  if (!reading) return [];
  const { y } = reading.series;
  const gain = lowest(y.subarray(-Math.ceil(y.length / 10))) - y[0];
  const notable = gain >= Math.max(y[0], 10 * scale.minGain, 40 * scale.quantum);
  return notable
    ? [{ kind, frame, instance: reading.stream.run.instance, gain, cause: 'levelled' }]
    : [];
}

/** A leak may be spread over so many lines that none of them has enough samples to show it. */
function scattered(streams: Stream[], small: Uint8Array): Evidence[] {
  const scale = scaleOf('heap', streams);
  const series = seriesWhere(streams, (site) => small[site] === 1);
  const weighed = weighReadings(assess(streams, series, scale), scale);
  if (weighed?.verdict !== 'leak' || weighed.amount < 60 * scale.quantum) return [];
  const grounds = ['No single line accounts for it: it is the sum of many small sites.'];
  const follow: Evidence['follow'] = (others) => seriesWhere(others, () => true);
  const key = findingKey('heap', null);
  return [{ ...weighed, key, kind: 'heap', frame: null, stacks: [], grounds, follow }];
}
