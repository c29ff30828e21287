import { expect, it } from 'vitest';
import { Cache, setCacheBudget } from '@/lib/util/cache';

const bytesCache = () => new Cache<Uint8Array>((bytes) => bytes.length);

it('holds all caches to one budget, and drops what was used least lately', () => {
  setCacheBudget(100_000);
  const [first, second] = [bytesCache(), bytesCache()];
  first.set('a', new Uint8Array(40_000));
  second.set('a', new Uint8Array(41_000));
  expect(first.get('a')).toHaveLength(40_000);
  second.set('b', new Uint8Array(42_000));
  expect([first.get('a')?.length, second.get('a'), second.get('b')?.length]).toEqual([
    40_000,
    undefined,
    42_000,
  ]);
});

it('measures a value again, and lets go of one that has outgrown the budget', () => {
  setCacheBudget(100_000);
  const cache = new Cache<{ bytes: number }>(({ bytes }) => bytes);
  const value = { bytes: 10 };
  cache.set('a', value);
  value.bytes = 200_000;
  cache.set('a', value);
  expect(cache.get('a')).toBeUndefined();
});
