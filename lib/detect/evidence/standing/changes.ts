/** A profile of changes, as from `?seconds=` or `pprof -base`, is already a comparison. */
import type { FindingKind } from '@/lib/model/report';
import { sumOf } from '@/lib/util/collections';
import { formatDuration, formatPercent } from '@/lib/util/display';
import type { Digest } from '../../input/digest';
import { streamsOf, type Run } from '../../input/runs';
import { SIZE, STANDING } from '../../thresholds';
import { samplingBar } from '../../trend/sampling';
import { last, sum } from '../../trend/series';
import type { Evidence } from '../evidence';
import { functionsOf, gather, newestStreams, type SiteGroup, type StandingGroup } from './sighting';

export function examineChanges(kind: FindingKind, runs: Run[]): Evidence[] {
  const streams = streamsOf(runs, (each) => each.kind === kind && !!each.isChange);
  const sightings = newestStreams(streams).flatMap((stream) => {
    const digest = added(stream.digests);
    const gains = functionsOf(digest).filter(({ amount }) => amount > 0);
    const gained = sumOf(gains, ({ amount }) => amount);
    const net = sum(digest.values);
    const over = digest.durationMs ? ` in ${formatDuration(digest.durationMs)}` : '';
    return gains.flatMap((group): StandingGroup[] => {
      const { amount } = group;
      const least = Math.max(SIZE.leastGain[kind], STANDING.excessShare * gained);
      // Where the whole did not grow, the memory has only moved.
      if (amount < least || net < amount / 2 || !isBeyondSampling(group, gains.length)) return [];
      const grounds = [
        `This delta profile shows what changed${over}. This function accounts for ${formatPercent(amount / gained)} of the growth.`,
        'One interval is not enough to tell a leak from a warm-up or a burst of traffic.',
      ];
      return [{ stream, group, grounds, basis: 'change' }];
    });
  });
  return gather(kind, sightings, streams);
}

/** Changes over several intervals add up. */
function added(digests: Digest[]): Digest {
  const joined = (field: 'sources' | 'values' | 'allocated'): number[] =>
    digests.flatMap((each) => Array.from(each[field] ?? each.values));
  return {
    ...last(digests),
    sources: Uint32Array.from(joined('sources')),
    values: Float32Array.from(joined('values')),
    allocated: Float32Array.from(joined('allocated')),
    durationMs: sumOf(digests, ({ durationMs }) => durationMs ?? NaN) || undefined,
  };
}

/** The change is samples allocated less samples freed, so its variance is at most their sum. */
function isBeyondSampling({ digest, entries, amount }: SiteGroup, sites: number): boolean {
  const allocated = Math.max(
    amount,
    sumOf(entries, (i) => digest.allocated![i]),
  );
  return amount >= samplingBar(sites) * Math.sqrt((2 * allocated - amount) * digest.samplingBytes);
}
