/** Groups the goroutines that are alive at a trace's end. */
import { stateOfStack } from '@/lib/profile/goroutines/state';
import { frameKey, type Frame } from '@/lib/profile/model';
import type { Survivors } from '@/lib/trace/schema';
import type { Census, TracedGoroutine, SiteTally } from './census';
import { NO_STACK } from './tables';
import { Status } from './wire';

const BIRTH_SLICES = 64;
/** A stack that is taken as a goroutine blocks has fewer of these than one that is taken later. */
const WAIT_MACHINERY = /^(runtime|sync|syscall|internal\/[\w/]+)\.|^time\.Sleep$/;
/** Where a dump has other words than a trace. */
const DUMP_WORDS = new Map([
  ['network', 'IO wait'],
  ['sync.(*Cond).Wait', 'sync.Cond.Wait'],
]);
const VAGUE_REASONS = ['', 'sync', 'unspecified'];

function obtain<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key)!;
}

function stateOf({ status, reason }: TracedGoroutine, frames: Frame[]): string {
  if (status === Status.syscall) return 'syscall';
  if (status !== Status.waiting) return status === Status.running ? 'running' : 'runnable';
  const shown = stateOfStack(frames);
  if (reason === 'forever')
    return shown.startsWith('chan') ? `${shown} (nil chan)` : shown || reason;
  if (!VAGUE_REASONS.includes(reason)) return DUMP_WORDS.get(reason) ?? reason;
  return shown || (reason === 'sync' ? 'semacquire' : 'waiting');
}

/** Numbers the places at which goroutines wait, and counts the old waits that ended at each. */
class Places {
  private readonly ids = new Map<string, number>();
  readonly released: number[] = [];

  constructor(
    private readonly census: Census,
    oldMs: number,
  ) {
    for (const [stack, waits] of census.waits) {
      const place = this.of(stack);
      this.released[place] += waits.countFrom(oldMs);
    }
  }

  of(stack: number): number {
    const frames = this.census.frames(stack);
    const first = frames.findIndex((frame) => !WAIT_MACHINERY.test(frame.function));
    const key = frames.slice(Math.max(0, first)).map(frameKey).join('\n');
    return obtain(this.ids, key, () => this.released.push(0) - 1);
  }
}

/** Each site's groups, largest first. Their stacks are the census's. */
export function groupSurvivors(
  census: Census,
  durationMs: number,
  oldMs: number,
): Map<SiteTally, Survivors[]> {
  const places = new Places(census, oldMs);
  const bySite = new Map<SiteTally, Map<string, Survivors>>();
  const spots = new Map<string, Pick<Survivors, 'state' | 'stack' | 'place'>>();
  const groupOf = (goroutine: TracedGoroutine): Survivors => {
    const { site, stack, status, reason } = goroutine;
    const spot = obtain(spots, `${stack} ${status} ${reason}`, () => ({
      ...{ stack, place: places.of(stack) },
      state: stateOf(goroutine, census.frames(stack)),
    }));
    const groups = obtain(bySite, site, () => new Map<string, Survivors>());
    return obtain(groups, `${spot.place} ${spot.state}`, () => ({
      ...spot,
      ...{ count: 0, parked: 0, inUse: 0, longestWaitMs: 0, released: places.released[spot.place] },
      born: site.kind === 'earlier' ? [] : new Array<number>(BIRTH_SLICES).fill(0),
    }));
  };
  for (const goroutine of census.live.values()) {
    const { status, sinceMs, bornMs, fedMs } = goroutine;
    const group = groupOf(goroutine);
    const waitMs = status >= Status.syscall ? durationMs - sinceMs : 0;
    group.count++;
    group.longestWaitMs = Math.max(group.longestWaitMs, waitMs);
    if (waitMs >= oldMs) group.parked++;
    if (fedMs - bornMs >= oldMs / 2) group.inUse++;
    const slice = Math.floor((BIRTH_SLICES * bornMs) / (durationMs || 1));
    if (group.born.length > 0) group.born[Math.min(BIRTH_SLICES - 1, slice)]++;
  }
  const largestFirst = (groups: Map<string, Survivors>): Survivors[] =>
    [...groups.values()].sort((a, b) => b.count - a.count);
  return new Map([...bySite].map(([site, groups]) => [site, largestFirst(groups)]));
}

export function releasedUnseen({ waits }: Census, oldMs: number): number {
  return waits.get(NO_STACK)?.countFrom(oldMs) ?? 0;
}
