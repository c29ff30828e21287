import { expect, it } from 'vitest';
import { distinctTitles } from '@/lib/advice';

const frame = (name: string) => ({
  function: `example.com/shop.${name}`,
  file: 'shop.go',
  line: 1,
});

it('adds to a title only what tells it from the others', () => {
  const select = { kind: 'goroutine' as const, title: 'In a select' };
  expect(
    distinctTitles([
      { ...select, site: frame('watch'), ownCaller: frame('a') },
      { ...select, site: frame('watch'), ownCaller: frame('b') },
      { ...select, site: frame('poll'), ownCaller: frame('c') },
      { kind: 'heap', site: frame('load') },
    ]),
  ).toEqual([
    'In a select, at shop.watch, from shop.a',
    'In a select, at shop.watch, from shop.b',
    'In a select, at shop.poll',
    'Heap that keeps growing',
  ]);
});
