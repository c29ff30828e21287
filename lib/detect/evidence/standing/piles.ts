/** Goroutines that have waited too long, or are too many at one line, whether or not they grow. */
import { originOf } from '@/lib/profile/origin';
import { sumOf } from '@/lib/util/collections';
import { formatCount, formatDuration, formatPercent, plural } from '@/lib/util/display';
import { MINUTE } from '@/lib/util/units';
import { patienceOf, waitOf } from '../../explain/waits';
import { statedTotal, type Digest } from '../../input/digest';
import { newestDump, type Stream } from '../../input/runs';
import type { Waits } from '../../input/waits';
import { DATA, DUMPS, SIZE } from '../../thresholds';
import { highest, last, span, sum } from '../../trend/series';
import type { Evidence, Settled } from '../evidence';
import { haveBeenWatched } from '../watched';
import {
  gather,
  linesOf,
  newestStreams,
  stacksOf,
  type SiteGroup,
  type StandingGroup,
} from './sighting';

export function examinePiles(streams: Stream[], settled: Settled[]): Evidence[] {
  const isWatched = haveBeenWatched(streams);
  // Idle goroutines that stay as many for this long are a pool, or connections, however many.
  const isLongWatched = streams.some((each) => span(each) >= DATA.sparseMs);
  const sightings = newestStreams(streams).flatMap((stream) => {
    const newest = last(stream.digests);
    const dump = newestDump(stream.run);
    const dumped = new Map((dump ? linesOf(dump) : []).map((group) => [group.site, group]));
    return (dump === newest ? [...dumped.values()] : linesOf(newest)).flatMap((group) => {
      const hasSettled = isLongWatched || settled.some(({ site }) => site === group.site);
      const grounds = groundsAgainst(group, dumped.get(group.site), { isWatched, hasSettled });
      return grounds.length > 0
        ? ({ stream, group, grounds, basis: 'state' } satisfies StandingGroup)
        : [];
    });
  });
  return gather('goroutine', sightings, streams);
}

function countOf(group: SiteGroup | undefined, field: Exclude<keyof Waits, 'newestId'>): number[] {
  return group?.entries.map((i) => group.digest.waits?.[field][i] ?? 0) ?? [];
}

/** Whether most of these were started together and have been woken since. */
export function isPool(group: SiteGroup | undefined): boolean {
  return !!group && sum(countOf(group, 'pooled')) >= DUMPS.pooledShare * group.amount;
}

/** `dumped` is the same line in the newest dump, which has the waits that a profile lacks. */
function groundsAgainst(
  group: SiteGroup,
  dumped: SiteGroup | undefined,
  { isWatched, hasSettled }: Record<'isWatched' | 'hasSettled', boolean>,
): string[] {
  const { digest, site, amount } = group;
  const { frame } = digest.catalog.sites[site];
  // The main goroutine often waits for ever by design.
  if (originOf(frame).origin === 'runtime' || frame.function === 'main.main') return [];
  const stacks = stacksOf(dumped ?? group);
  const onNil = sumOf(stacks, (each) => (waitOf(each) === 'nil' ? each.gain : 0));
  // So does a goroutine that waits for `context.Background()` to end.
  if (onNil >= (isWatched ? SIZE.leastGain.goroutine : 1)) {
    return [
      `A nil channel blocks ${plural(onNil, 'goroutine')} here, and nothing can end that wait.`,
    ];
  }

  const patience = patienceOf(stacks[0]);
  const limits = DUMPS[patience];
  const isBrief = patience === 'brief' || patience === 'operation';
  const isLarge = amount > DUMPS.largestPool || amount >= DUMPS.largeShare * sum(digest.values);
  // The dump may be older, and some of its goroutines gone.
  const long = Math.min(amount, sum(countOf(dumped, 'long')));
  const late = sum(countOf(dumped, 'late'));
  const longest = Math.max(0, highest(countOf(dumped, 'longestMinutes')));
  const hasWaited =
    longest >= DUMPS.stuckMinutes
      ? long >= (patience === 'operation' ? 1 : limits.longWaits)
      : !isWatched && long >= (patience === 'exchange' ? DUMPS.idle : limits).longWaits;
  const isStuck = hasWaited && (isBrief || (!isPool(dumped) && (isLarge || 2 * late >= long)));
  const isPile = isWatched
    ? amount >= DUMPS.hugePile && (isBrief || !hasSettled)
    : amount >= limits.pileUp && (patience === 'brief' || isLarge) && !isPool(dumped);

  const grounds = amount >= limits.pileUp && (isPile || isStuck) ? [pileWords(amount, digest)] : [];
  if (!isStuck) return grounds;
  const length = formatDuration(longest * MINUTE);
  grounds.push(
    long === 1
      ? `${amount === 1 ? 'The goroutine' : 'One of these goroutines'} has waited for ${length}.`
      : `${formatCount(long)} of them have waited ${DUMPS.longMinutes} minutes or more, the longest for ${length}.`,
  );
  if (!isBrief && 2 * late < long) {
    grounds.push(
      'Most of them started waiting at about the same time, so they may only be an idle worker pool.',
    );
  }
  return grounds;
}

function pileWords(amount: number, digest: Digest): string {
  const total = statedTotal(digest);
  const share = total && `, which is ${formatPercent(amount / total)} of all goroutines`;
  return `${formatCount(amount)} goroutines are at this one line${share ?? ''}.`;
}
