import { unify, type Digest } from './input/digest';
import type { FindingKind, TopSites } from '@/lib/model/report';
import { isoTime, type Stream } from './input/runs';
import { groupBy } from '@/lib/util/collections';
import { groupSeries } from './evidence/tracks';
import { changes, last, median, sum } from './trend/series';
import { unitOf } from './findings/words';

const MOST_TIMES = 200;
/** An instance keeps its last level through this many missed intervals, and then counts as gone. */
const HELD_INTERVALS = 2.5;

/** The `count` functions that hold most or have grown most, for a stacked chart. */
export function topSites(
  digests: readonly Digest[],
  count: number,
  kind: FindingKind = 'heap',
): TopSites {
  const own = unify(digests.filter((each) => each.kind === kind));
  const result: TopSites = { kind, unit: unitOf(kind), times: [], sites: [], other: [] };
  if (own.length === 0) return result;
  const { catalog } = own[0];
  const instances = [...groupBy(own, ({ instance }) => instance).values()];
  const chosen = choose(own, count);
  const columnOfKey = new Map(chosen.map((site, column) => [catalog.sites[site].key, column]));
  const groups = Array.from({ length: chosen.length + 1 }, (): number[] => []);
  catalog.siteOfSource.forEach((site, source) =>
    groups[columnOfKey.get(catalog.sites[site].key) ?? chosen.length].push(source),
  );

  const timelines = instances.map((members) => ({
    digests: members,
    t: Float64Array.from(members, ({ at }) => at),
  }));
  const times = gridOf(timelines.map(({ t }) => t));
  const rows = Array.from({ length: chosen.length + 1 }, () =>
    times.map((): number | null => null),
  );
  for (const timeline of timelines) {
    const series = [...groupSeries([timeline], groups)].flat();
    snapshotsAt(times, timeline).forEach((snapshot, at) => {
      if (snapshot < 0) return;
      rows.forEach(
        (row, column) => (row[at] = (row[at] ?? 0) + Math.round(series[column].y[snapshot])),
      );
    });
  }
  return {
    ...result,
    times: times.map(isoTime),
    sites: chosen.map((site, i) => ({
      key: catalog.sites[site].key,
      site: catalog.sites[site].frame,
      values: rows[i],
    })),
    other: last(rows),
  };
}

/** One site for each chosen function, largest first. Growth counts thrice, so that a leak shows. */
function choose(digests: Digest[], count: number): number[] {
  const { sites, siteOfSource } = digests[0].catalog;
  const [levels, gains] = [new Float64Array(sites.length), new Float64Array(sites.length)];
  const quarter = Math.ceil(digests.length / 4);
  digests.forEach(({ sources, values }, index) => {
    const sign = Number(index >= digests.length - quarter) - Number(index < quarter);
    for (let i = 0; i < sources.length; i++) {
      levels[siteOfSource[sources[i]]] += values[i] / digests.length;
      gains[siteOfSource[sources[i]]] += (sign * values[i]) / quarter;
    }
  });
  const live = [...sites.keys()].filter((site) => levels[site] > 0);
  return [...groupBy(live, (site) => sites[site].key).values()]
    .map((lines) => ({
      site: lines.reduce((a, b) => (levels[b] + gains[b] > levels[a] + gains[a] ? b : a)),
      score:
        sum(lines.map((site) => levels[site])) +
        3 * Math.max(0, sum(lines.map((site) => gains[site]))),
    }))
    .sort((a, b) => b.score - a.score)
    .slice(0, count)
    .map(({ site }) => site);
}

/** Evenly spaced, at the usual interval where the chart has room for it. */
function gridOf(timelines: Float64Array[]): number[] {
  const from = timelines.reduce((least, t) => Math.min(least, t[0]), Infinity);
  const to = timelines.reduce((most, t) => Math.max(most, last(t)), -Infinity);
  if (to === from) return [from];
  const interval = median(timelines.flatMap((t) => [...changes(t)])) || to - from;
  const steps = Math.max(1, Math.min(MOST_TIMES - 1, Math.round((to - from) / interval)));
  return Array.from({ length: steps + 1 }, (_, i) => Math.round(from + (i * (to - from)) / steps));
}

/** For each time, the instance's nearest snapshot, or -1 where it has none near enough. */
function snapshotsAt(times: number[], { t }: Pick<Stream, 't'>): number[] {
  const interval = Math.max(median(changes(t)), times.length > 1 ? times[1] - times[0] : 0);
  let at = 0;
  return times.map((time) => {
    while (at < t.length - 1 && Math.abs(t[at + 1] - time) <= Math.abs(t[at] - time)) at++;
    const inside = time > t[0] && time < last(t);
    return Math.abs(t[at] - time) <= (inside ? HELD_INTERVALS : 1) * interval ? at : -1;
  });
}
