import { TITLES, type PatternId } from '@/lib/advice';
import { frameKey } from '@/lib/profile/model';
import { siteOf } from '@/lib/profile/origin';
import { formatBytes, formatPercent } from '@/lib/util/display';
import type { Run } from '../input/runs';
import type { StackGain } from '../input/stack-gains';
import { allocatorShares, TELLING_SHARE, TICKERS, TIMERS, type Allocator } from './allocators';
import { gainOf, type GrowingSite, type StackObservation } from './growing-site';
import { withTimerRules } from './timers';

/** A title speaks for the whole finding, so what it names must be most of the growth. */
const MOST = 0.5;
/** From this size, an object is worth cutting a small slice from. */
const LARGE_OBJECT_BYTES = 4096;
/** A container has one array, and may be sampled with the one or two before it. */
const ARRAYS_OF_ONE_CONTAINER = 3;
/** `append` grows a large slice by a quarter, which rounding makes 1.19 or 1.41. A map doubles. */
const SLICE_GROWTH = { least: 1.15, most: 1.5 };
const HOLDER_UNSEEN = 'A heap profile shows where memory was allocated, not what holds it.';

/** `sites` is the finding's own evidence, and then the heap that was folded into it. */
export function observeHeap(sites: GrowingSite[], run?: Run): StackObservation {
  const stacks = sites.flatMap((site) => site.stacks);
  if (stacks.length === 0) {
    const seen = [
      'This growth was seen only in the total memory of the process, so there is no stack trace.',
    ];
    return { title: TITLES.heap, seen, causes: ['retained-objects'] };
  }
  const [first] = allocatorShares(stacks);
  if (first?.share >= MOST) return observeAllocator(first.allocator, stacks, run);
  const objects = observeObjects(sites.find((site) => site.stacks.length > 0)!);
  const part = tellingPart(sites);
  if (!part) return objects;
  const { title, causes, pattern = causes[0] } = observeAllocator(part, stacks, run);
  const { share } = allocatorShares(stacks).find(({ allocator }) => allocator === part)!;
  return {
    knownStack: part.id,
    title: objects.title,
    seen: [...objects.seen, `${title}: ${formatPercent(share)} of the growth.`],
    causes: [...new Set([...causes, ...objects.causes])],
    pattern,
  };
}

function observeAllocator(allocator: Allocator, stacks: StackGain[], run?: Run): StackObservation {
  const { id, title, seen, causes, pattern } = allocator;
  const observation = { knownStack: id, title, seen: seen ? [seen] : [], causes, pattern };
  const hasChannel = allocator === TICKERS || allocator === TIMERS;
  return hasChannel ? withTimerRules(observation, stacks, run) : observation;
}

/** An allocator of less than most of the growth, that may still be what keeps the rest. */
function tellingPart(sites: GrowingSite[]): Allocator | undefined {
  return sites
    .flatMap(({ stacks }) => allocatorShares(stacks))
    .find(
      ({ allocator, share }) =>
        share >= TELLING_SHARE && (allocator.keepsMore || allocator.id || share >= MOST),
    )?.allocator;
}

function observeObjects({ stacks, standing }: GrowingSite): StackObservation {
  const line = ({ frames }: StackGain): string => {
    const site = siteOf(frames);
    return site ? frameKey(site.frame) : '';
  };
  const atTopLine = stacks.filter((stack) => line(stack) === line(stacks[0]));
  const isOneLine = gainOf(atTopLine) >= MOST * gainOf(stacks);
  if (isOneLine && standing?.basis !== 'state' && growsByReplacement(atTopLine))
    return observeContainer(atTopLine);
  const { objectBytes } = stacks[0];
  const isOneSize =
    gainOf(stacks.filter((each) => each.objectBytes === objectBytes)) >= MOST * gainOf(stacks);
  const size =
    objectBytes > 0 && isOneSize
      ? [`Most of this memory is in objects of about ${formatBytes(Math.round(objectBytes))}.`]
      : [];
  const subslice: PatternId[] = objectBytes >= LARGE_OBJECT_BYTES ? ['subslice-retention'] : [];
  return {
    title: 'Objects that stay in memory',
    seen: [...size, HOLDER_UNSEEN],
    causes: [
      'unbounded-map',
      'growing-slice',
      'stale-slot',
      ...subslice,
      'listener-not-removed',
      'defer-in-loop',
      'finalizer',
    ],
    pattern: 'retained-objects',
  };
}

/** Go leaves its own frames out of heap protobufs, so a container shows only by its array's size. */
function growsByReplacement(stacks: StackGain[]): boolean {
  const meanSize = (own: StackGain[]): number =>
    own.reduce((sum, { gain, objectBytes }) => sum + gain * objectBytes, 0) /
    own.reduce((sum, { gain }) => sum + gain, 0);
  const gained = stacks.filter(({ gain }) => gain > 0);
  const lost = stacks.filter(({ gain }) => gain < 0);
  if (gained.length === 0 || gained[0].gain > ARRAYS_OF_ONE_CONTAINER * gained[0].objectBytes)
    return false;
  return lost.length === 0
    ? gained.length > 1
    : meanSize(gained) > SLICE_GROWTH.least * meanSize(lost);
}

function observeContainer(stacks: StackGain[]): StackObservation {
  const isBuffer = stacks[0].frames.some((frame) =>
    /^(bytes|strings|slices)\./.test(frame.function),
  );
  const sizes = stacks.map(({ objectBytes }) => objectBytes);
  const growsGently = sizes.some((a) =>
    sizes.some((b) => b > SLICE_GROWTH.least * a && b < SLICE_GROWTH.most * a),
  );
  const title = 'A few large arrays that keep getting larger';
  const seen = [
    'The growth is in a few allocations of rising size, as when a map, slice or buffer outgrows its array.',
  ];
  return isBuffer || growsGently
    ? { title, seen, causes: ['growing-slice'] }
    : { title, seen, causes: ['unbounded-map', 'growing-slice'], pattern: 'retained-objects' };
}
