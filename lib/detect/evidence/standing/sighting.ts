/** Evidence that needs no trend: what one snapshot shows, by itself or beside one other. */
import type { FindingKind } from '@/lib/model/report';
import { groupBy, sumOf } from '@/lib/util/collections';
import type { Digest } from '../../input/digest';
import type { Stream } from '../../input/runs';
import { stackGains, type StackGain } from '../../input/stack-gains';
import { FLAT, isGrowth } from '../../trend/trend';
import { judgeRuns } from '../across-runs';
import type { Evidence, StandingEvidence } from '../evidence';
import { siteScale } from '../scale';
import { followKey } from '../sites';
import { seriesWhere } from '../tracks';

const MOST_SITES = 50;

/** What one snapshot has at one line, or in one function. */
export interface SiteGroup {
  digest: Digest;
  /** For a function, its largest line. */
  site: number;
  /** Places in the digest. */
  entries: number[];
  amount: number;
}

export interface StandingGroup extends Omit<StandingEvidence, 'digest'> {
  stream: Stream;
  group: SiteGroup;
  grounds: string[];
}

/** Largest first. */
export function linesOf(
  digest: Digest,
  includes: (source: number) => boolean = () => true,
): SiteGroup[] {
  const { sources, values, catalog } = digest;
  const all = [...sources.keys()].filter((i) => includes(sources[i]));
  return [...groupBy(all, (i) => catalog.siteOfSource[sources[i]])]
    .map(([site, entries]) => ({ digest, site, entries, amount: sumOf(entries, (i) => values[i]) }))
    .sort((a, b) => b.amount - a.amount);
}

export function keyOf({ digest, site }: SiteGroup): string {
  return digest.catalog.sites[site].key;
}

/** Largest first. Lines move between releases, and one object is often allocated on several. */
export function functionsOf(digest: Digest): SiteGroup[] {
  return [...groupBy(linesOf(digest), keyOf).values()]
    .map((lines) => ({
      ...lines[0],
      entries: lines.flatMap(({ entries }) => entries),
      amount: sumOf(lines, ({ amount }) => amount),
    }))
    .sort((a, b) => b.amount - a.amount);
}

export function stacksOf({ digest, entries }: SiteGroup): StackGain[] {
  const sources = Uint32Array.from(entries, (i) => digest.sources[i]);
  const values = Float32Array.from(entries, (i) => digest.values[i]);
  return stackGains([{ ...digest, sources, values }], () => true);
}

/** One piece of evidence a site, from the instance where it holds most. */
export function gather(
  kind: FindingKind,
  sightings: StandingGroup[],
  streams: Stream[],
  verdict: Evidence['verdict'] = 'suspect',
): Evidence[] {
  const scale = siteScale(kind, streams);
  return [...groupBy(sightings, ({ group }) => group.site).values()]
    .map((own) => own.sort((a, b) => b.group.amount - a.group.amount))
    .sort(([a], [b]) => b.group.amount - a.group.amount)
    .slice(0, MOST_SITES)
    .map((own) => {
      const [{ stream, group, grounds, ...standing }] = own;
      const { digest, site, amount } = group;
      const { key, frame } = digest.catalog.sites[site];
      const series = seriesWhere(streams, (each) => each === site);
      // A suspect's growth, if it has any, is evidence of its own.
      const runs =
        verdict === 'leak'
          ? judgeRuns(streams, series, scale)
          : streams.map((each, i) => ({ stream: each, series: series[i], trend: FLAT }));
      const worst = runs[streams.indexOf(stream)];
      return {
        key,
        kind,
        verdict,
        frame,
        scale,
        runs,
        affected: [...new Set(own.map((each) => runs[streams.indexOf(each.stream)]))],
        worst,
        growth: isGrowth(worst.trend) ? worst.trend : null,
        amount,
        stacks: stacksOf(group),
        grounds,
        standing: { ...standing, digest },
        includes: (source) => digest.catalog.siteOfSource[source] === site,
        follow: followKey(key),
      };
    });
}

/** Each instance's newest stream. */
export function newestStreams(streams: Stream[]): Stream[] {
  return [...groupBy(streams, ({ run }) => run.instance).values()].map(
    (own) => own[own.length - 1],
  );
}
