/** Memory that is suspect by its size alone, where nothing has been watched for long enough. */
import { isBareAddress } from '@/lib/profile/names';
import { formatBytes, formatPercent } from '@/lib/util/display';
import { areGoroutineRecords } from '../../explain/allocators';
import { statedTotal } from '../../input/digest';
import type { Stream } from '../../input/runs';
import { DATA, STANDING } from '../../thresholds';
import { last, span } from '../../trend/series';
import type { Evidence } from '../evidence';
import { functionsOf, gather, newestStreams, stacksOf, type StandingGroup } from './sighting';

const INITIALISER = /^runtime\.doInit|\.init(\.\d+)?$/;

export function examineSize(kind: 'heap' | 'native', streams: Stream[]): Evidence[] {
  const sightings = newestStreams(streams).flatMap((stream) => {
    // Two profiles that are far apart have shown whether it grows.
    if (!stream.undated && span(stream) >= DATA.sparseMs) return [];
    const digest = last(stream.digests);
    const total = statedTotal(digest);
    return functionsOf(digest).flatMap((group): StandingGroup[] => {
      const { amount, site } = group;
      if (amount >= STANDING.recordBytes && areGoroutineRecords(stacksOf(group))) {
        const grounds = [
          'The runtime keeps these records for reuse, so the goroutines may have ended since.',
        ];
        return [{ stream, group, grounds, basis: 'state' }];
      }
      if (!total || amount < Math.max(STANDING.leastBytes, STANDING.dominantShare * total))
        return [];
      // Without names, all stacks end at the allocator's one address.
      if (isBareAddress(digest.catalog.sites[site].frame)) return [];
      if (stacksOf(group)[0].frames.some((frame) => INITIALISER.test(frame.function))) return [];
      const grounds = [
        `This function allocated ${formatPercent(amount / total)} of the ${formatBytes(total)} in the profile.`,
        'Size alone does not prove a leak: a large cache or index would look the same.',
      ];
      return [{ stream, group, grounds, basis: 'state' }];
    });
  });
  return gather(kind, sightings, streams);
}
