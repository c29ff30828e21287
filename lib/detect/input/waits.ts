/** What the ids, parents and waits of a dump say. A digest keeps only these sums. */
import type { GoroutineList } from '@/lib/profile/model';
import { groupBy } from '@/lib/util/collections';
import { DUMPS, POOLS } from '../thresholds';
import { highest, last } from '../trend/series';

/** By the digest's entry. */
export interface Waits {
  /** How many have waited `DUMPS.longMinutes` or more. */
  long: Uint32Array;
  /** How many of those began to wait well after the dump's longest wait did. */
  late: Uint32Array;
  longestMinutes: Uint32Array;
  /** How many belong to a pool: started together, and woken since. */
  pooled: Uint32Array;
  /** The id of the newest goroutine. Ids only rise in one process. */
  newestId: number;
}

/** `entryOfSample` gives a sample's place in the digest, and `siteOfEntry` that entry's site. */
export function waitsOf(
  list: GoroutineList,
  entryOfSample: Uint32Array,
  siteOfEntry: number[],
): Waits {
  const counts = (): Uint32Array => new Uint32Array(siteOfEntry.length);
  const [long, late, longestMinutes, pooled] = [counts(), counts(), counts(), counts()];
  const lateMinutes = DUMPS.lateShare * highest(list.waitMinutes);
  const bySite = groupBy(list.samples.keys(), (i) => siteOfEntry[entryOfSample[list.samples[i]]]);
  list.samples.forEach((sample, i) => {
    const [entry, minutes] = [entryOfSample[sample], list.waitMinutes[i]];
    if (minutes >= DUMPS.longMinutes) long[entry]++;
    if (minutes >= DUMPS.longMinutes && minutes < lateMinutes) late[entry]++;
    longestMinutes[entry] = Math.max(longestMinutes[entry], minutes);
  });
  const waits = { long, late, longestMinutes, pooled, newestId: highest(list.ids) };
  // With no wait in the whole dump, nothing shows who has been woken.
  if (lateMinutes === 0) return waits;
  for (const members of bySite.values()) {
    if (members.length < DUMPS.brief.pileUp || members.length > POOLS.mostWorkers) continue;
    const bursts = burstsOf(members, list);
    if (bursts.length > POOLS.mostBursts) continue;
    for (const burst of bursts.filter((each) => isWoken(each, list, waits.newestId))) {
      for (const i of burst) pooled[entryOfSample[list.samples[i]]]++;
    }
  }
  return waits;
}

/** Goroutines that one parent started with hardly another in between, each in order of id. */
function burstsOf(members: number[], { ids, parentIds }: GoroutineList): number[][] {
  const bursts: number[][] = [];
  for (const children of groupBy(members, (i) => parentIds[i]).values()) {
    children.sort((a, b) => ids[a] - ids[b]);
    children.forEach((child, place) => {
      if (ids[child] - ids[children[place - 1]] <= POOLS.widestGap) last(bursts).push(child);
      else bursts.push([child]);
    });
  }
  return bursts.filter(
    (burst) =>
      burst.length >= POOLS.fewestWorkers &&
      ids[last(burst)] - ids[burst[0]] <= POOLS.idsPerWorker * burst.length,
  );
}

/**
 * A goroutine is at least as old as the wait of its parent, and of any goroutine that was started
 * after it. One whose own wait is much shorter than that has been woken. A pile that is still
 * building up has no such proof, since nothing is newer than its newest member.
 */
function isWoken(burst: number[], list: GoroutineList, newestId: number): boolean {
  const { ids, parentIds, waitMinutes } = list;
  const [lastId, parentId] = [ids[last(burst)], parentIds[burst[0]]];
  const waits = burst.map((i) => waitMinutes[i]);
  // Where far more have been started since, the burst was brief, and its members are of one age.
  const isPast = newestId - lastId >= POOLS.idsPerWorker * burst.length;
  let age = isPast ? Math.max(1, highest(waits)) : 0;
  for (let i = 0; i < ids.length; i++) {
    if (waitMinutes[i] > age && (ids[i] > lastId || ids[i] === parentId)) age = waitMinutes[i];
  }
  return 2 * waits.filter((minutes) => minutes < POOLS.wokenShare * age).length >= burst.length;
}
