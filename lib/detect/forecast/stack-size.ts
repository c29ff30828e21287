import type { Digest } from '../input/digest';
import { total } from './figures';
import { LEAST_STACK_BYTES, TUNING } from './tuning';

/**
 * A guess at the stack of each goroutine that was gained, for when no figure gives it. The collector
 * halves a stack that is under a quarter full, so a parked goroutine's size follows its depth.
 */
export function stackBytesEach(digests: Digest[]): number {
  const count = total('goroutine', 'goroutine');
  const [first, newest] = [digests.find(count), digests.findLast(count)];
  const gained = first && newest ? count(newest)! - count(first)! : 0;
  if (!first || !newest || gained <= 0) return TUNING.stackBytes;
  return Math.max(LEAST_STACK_BYTES, (stackBytes(newest) - stackBytes(first)) / gained);
}

function stackBytes({ sources, values, catalog }: Digest): number {
  return values.reduce((sum, count, i) => {
    const size = catalog.frames(sources[i]).length * TUNING.stackBytesAFrame;
    return sum + count * Math.max(LEAST_STACK_BYTES, size);
  }, 0);
}
