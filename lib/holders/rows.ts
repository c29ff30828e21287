import type { z } from 'zod';
import type { HolderAllocation, Holder, HoldersCapture } from '@/lib/model/holders';
import { groupBy, sumOf } from '@/lib/util/collections';
import { UserError } from '@/lib/util/errors';
import { containerOf } from './containers';
import type { holderAmountsSchema, holderRowSchema } from './schemas/rows';

export type HolderAmounts = z.infer<typeof holderAmountsSchema>;
export type HolderRow = z.infer<typeof holderRowSchema>;

export interface Captures {
  target: HoldersCapture;
  base?: HoldersCapture;
}

/** Keeps only the memory from allocations that it accepts. */
export type AllocationFilter = (allocation: HolderAllocation) => boolean;

export function changeOf({ bytes, baseBytes }: HolderAmounts): number {
  return bytes - baseBytes;
}

/** Matches the two sides' items by key, and adds up each side. `items` has the target's first. */
export function pairUp<T extends { bytes: number; objects: number }>(
  target: T[],
  base: T[],
  keyOf: (item: T) => string,
): (HolderAmounts & { key: string; items: T[] })[] {
  const [now, before] = [groupBy(target, keyOf), groupBy(base, keyOf)];
  return [...new Set([...now.keys(), ...before.keys()])].map((key) => {
    const [own, earlier] = [now.get(key) ?? [], before.get(key) ?? []];
    return {
      key,
      items: [...own, ...earlier],
      bytes: sumOf(own, ({ bytes }) => bytes),
      objects: sumOf(own, ({ objects }) => objects),
      baseBytes: sumOf(earlier, ({ bytes }) => bytes),
      baseObjects: sumOf(earlier, ({ objects }) => objects),
    };
  });
}

export function narrowed(holders: Holder[], filter?: AllocationFilter): Holder[] {
  if (!filter) return holders;
  return holders.flatMap((holder) => {
    const kept = holder.allocations.filter(filter);
    const [bytes, objects] = [sumOf(kept, (a) => a.bytes), sumOf(kept, (a) => a.objects)];
    return kept.length > 0 ? { ...holder, bytes, objects, allocations: kept } : [];
  });
}

export function requireComparable({ target, base }: Captures): void {
  if (!base || base.site === target.site) return;
  const message =
    'The two captures were taken with different --site patterns, so they hold different parts of the heap.';
  throw new UserError('incomparable', message);
}

/** Largest first. With a base, the one that grew most is first. */
export function holderRows({ target, base }: Captures, filter?: AllocationFilter): HolderRow[] {
  requireComparable({ target, base });
  const now = narrowed(target.holders, filter);
  const current = new Set(now);
  const pairs = pairUp(now, narrowed(base?.holders ?? [], filter), ({ key }) => key);
  const rows = pairs.map(({ items, ...amounts }): HolderRow => {
    const own = items.filter((holder) => current.has(holder));
    const [{ path, type, pinned }] = items;
    // A path with a repeat may go on from its twin without one, which then counts it already.
    const outer = own.filter((a) => !own.some((b) => b !== a && a.path.startsWith(b.path)));
    return {
      path,
      ...amounts,
      type,
      totalBytes: sumOf(outer, ({ totalBytes }) => totalBytes),
      retainedBytes: target.source === 'pprof' ? null : sumOf(outer, (each) => each.retainedBytes),
      shared: items[0].shared,
      guess: items[0].guess,
      pinned,
      container: own.length > 0 ? containerOf(own[0], target, base) : null,
    };
  });
  return rows.sort((a, b) => changeOf(b) - changeOf(a) || b.bytes - a.bytes);
}
