import { formatCount, formatDuration, formatPercent, plural } from '@/lib/util/display';
import { originOf } from '@/lib/profile/origin';
import { LONG_WAIT_MINUTES, type Digest } from '../input/digest';
import { DUMPS } from '../thresholds';
import { judgeRuns } from './across-runs';
import type { Evidence } from './evidence';
import { siteScale } from './scale';
import type { StackGain } from '../input/stack-gains';
import { stackGains } from '../input/stack-gains';
import { waitOf, type Wait } from '../explain/patterns';
import type { Stream } from '../input/runs';
import { groupBy } from '@/lib/util/collections';
import { followKey } from './sites';
import { seriesWhere } from './tracks';
import { last, MINUTE, sum } from '../trend/series';
import { isGrowth, isLongEnough } from '../trend/trend';

/** Waits that end at once in a healthy program. Workers and connections idle in the others. */
const BRIEF_WAITS = new Set<Wait>(['send', 'mutex', 'waitgroup', 'body']);
const MOST_SITES = 50;

interface Group {
  site: number;
  count: number;
  long: number;
  longestMinutes: number;
  stacks: StackGain[];
}

function groupsOf(digest: Digest, includes: (source: number) => boolean): Group[] {
  const { sources, values, waits, catalog } = digest;
  const entries = [...sources.keys()].filter((i) => includes(sources[i]));
  return [...groupBy(entries, (i) => catalog.siteOfSource[sources[i]])].map(([site, own]) => ({
    site,
    count: sum(own.map((i) => values[i])),
    long: sum(own.map((i) => waits?.long[i] ?? 0)),
    longestMinutes: own.reduce((most, i) => Math.max(most, waits?.longestMinutes[i] ?? 0), 0),
    stacks: stackGains(
      [
        {
          ...digest,
          sources: Uint32Array.from(own, (i) => sources[i]),
          values: Float32Array.from(own, (i) => values[i]),
        },
      ],
      () => true,
    ),
  }));
}

interface Sighting {
  stream: Stream;
  group: Group;
  ground: string;
}

/** One piece of evidence a site, from the instance where it holds most. */
function gather(
  sightings: Sighting[],
  streams: Stream[],
  verdict: Evidence['verdict'],
): Evidence[] {
  const scale = siteScale('goroutine', streams);
  return [...groupBy(sightings, ({ group }) => group.site)]
    .map(([site, own]) => ({ site, own: own.sort((a, b) => b.group.count - a.group.count) }))
    .sort((a, b) => b.own[0].group.count - a.own[0].group.count)
    .slice(0, MOST_SITES)
    .map(({ site, own }) => {
      const [{ stream, group, ground }] = own;
      const { key, frame } = stream.digests[0].catalog.sites[site];
      const runs = judgeRuns(
        streams,
        seriesWhere(streams, (each) => each === site),
        scale,
      );
      const worst = runs[streams.indexOf(stream)];
      return {
        key,
        kind: 'goroutine',
        verdict,
        frame,
        scale,
        runs,
        affected: own.map((each) => runs[streams.indexOf(each.stream)]),
        worst,
        growth: isGrowth(worst.trend) ? worst.trend : null,
        amount: group.count,
        stacks: group.stacks,
        grounds: [ground],
        includes: (source) => stream.digests[0].catalog.siteOfSource[source] === site,
        follow: followKey(key),
      };
    });
}

/** Goroutines that the runtime has proved can never run again. */
export function examineLeakMarks(streams: Stream[]): Evidence[] {
  const sightings = streams.flatMap((stream) => {
    const { catalog } = stream.digests[0];
    const isLeaked = (source: number): boolean => catalog.variant(source).leaked === true;
    // Only dumps carry the mark, unless the whole profile is of leaks.
    const newest = stream.digests.findLast(({ kind, waits }) => kind === 'goroutineleak' || waits);
    return (newest ? groupsOf(newest, isLeaked) : []).map((group) => ({
      stream,
      group,
      ground: `The Go runtime has proved that ${plural(group.count, 'goroutine')} here can never run again: nothing that is running can reach what they wait on.`,
    }));
  });
  return gather(sightings, streams, 'leak').map((each) => ({ ...each, isProved: true }));
}

/** What one snapshot shows by itself. It is used only where there is no trend to go by. */
export function examineDumps(streams: Stream[]): Evidence[] {
  if (streams.some((stream) => isLongEnough(stream))) return [];
  const newest = [...groupBy(streams, ({ run }) => run.instance).values()].map(last);
  const sightings = newest.flatMap((stream) => {
    const digest = stream.digests.findLast(({ waits }) => waits) ?? last(stream.digests);
    return groupsOf(digest, () => true).flatMap((group) => {
      const ground = groundAgainst(group, digest, stream.digests.length === 1);
      return ground ? [{ stream, group, ground }] : [];
    });
  });
  return gather(sightings, streams, 'suspect');
}

function groundAgainst(group: Group, { catalog, values }: Digest, alone: boolean): string | null {
  const { frame } = catalog.sites[group.site];
  // The main goroutine often waits for ever by design.
  if (originOf(frame).origin === 'runtime' || frame.function === 'main.main') return null;
  const onNil = sum(group.stacks.filter((each) => waitOf(each) === 'nil').map(({ gain }) => gain));
  if (onNil > 0) {
    return `A nil channel blocks ${plural(onNil, 'goroutine')} here, and nothing can end that wait.`;
  }
  const brief = BRIEF_WAITS.has(waitOf(group.stacks[0]));
  const limits = brief ? DUMPS.brief : DUMPS.idle;
  // Further snapshots that show no growth answer for a pool of idle workers.
  if (group.long >= limits.longWaits && (alone || brief)) {
    const longest = formatDuration(group.longestMinutes * MINUTE);
    return `${formatCount(group.long)} of them have waited ${LONG_WAIT_MINUTES} minutes or more, the longest for ${longest}.`;
  }
  if (!alone || group.count < limits.pileUp) return null;
  return `${formatCount(group.count)} goroutines are at this one line: ${formatPercent(group.count / sum(values))} of all.`;
}
