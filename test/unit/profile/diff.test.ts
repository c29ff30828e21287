import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diff } from '@/lib/profile/calls/diff';
import { searchMatcher, textMatcher } from '@/lib/profile/search';
import { leaklabFixtures } from '../../support/leaklab';
import { folded, type FoldedSample } from '../../support/folded';
import { readSnapshot } from '../../support/snapshots';

const single = (name: string) => readSnapshot(join(leaklabFixtures, 'single', `${name}.pb.gz`));

describe('diff', () => {
  test('lists signed changes, largest absolute flat first, and leaves out the unchanged', () => {
    const base = folded([
      ['m;gone', 50],
      ['m;same', 9],
      ['m;grew', 1],
    ]);
    const target = folded([
      ['m;same', 9],
      ['m;grew', 21],
    ]);
    expect(diff(base, target)).toMatchObject({
      type: 'inuse_space',
      unit: 'bytes',
      total: -30,
      functions: [
        { name: 'gone', flat: -50, cum: -50 },
        { name: 'grew', flat: 20, cum: 20 },
        { name: 'm', flat: 0, cum: -30 },
      ],
    });
  });

  test('gives 50 rows unless told, and all for 0', () => {
    const many = folded(Array.from({ length: 70 }, (_, i): FoldedSample => [`f${i}`, i + 1]));
    const rows = (top?: number): number => diff(folded([]), many, { top }).functions.length;
    expect([rows(), rows(3), rows(0)]).toEqual([50, 3, 70]);
  });

  test('defaults to memory in use for heaps, and to time for the rest', async () => {
    const types = [];
    for (const name of ['heap', 'allocs', 'cpu', 'mutex', 'goroutine']) {
      types.push(diff(await single(name), await single(name)).type);
    }
    expect(types).toEqual(['inuse_space', 'inuse_space', 'cpu', 'delay', 'goroutine']);
  });

  test('names the cause when it cannot compare', async () => {
    const [heap, cpu] = [await single('heap'), await single('cpu')];
    expect(() => diff(heap, cpu)).toThrow(/base is a heap profile and the target is a cpu/);
    expect(() => diff(heap, heap, { type: 'cpu' })).toThrow(/no sample type "cpu".*inuse_space/);
    const inMillis = { ...cpu, sampleTypes: cpu.sampleTypes.map((t) => ({ ...t, unit: 'ms' })) };
    expect(() => diff(cpu, inMillis)).toThrow(/no sample type in common/);
  });

  test('a dump and a profile of the same goroutines do not differ', () => {
    const profile = folded(
      [['main.run[go.shape.int];runtime.chansend;runtime.gopark', 3]],
      'goroutine',
    );
    const dump = { ...folded([['main.run[...]', 3]], 'goroutine'), format: 'goroutine-dump' };
    expect(diff(profile, dump).functions).toEqual([]);
  });
});

describe('textMatcher', () => {
  test.each([
    ['(*conn).read', 'net.(*Conn).Read', true],
    ['Map[go.shape.int]', 'x.Map[go.shape.int].Get', true],
    ['read$|write$', 'net.Write', true],
    ['^read', 'net.Read', false],
    ['a.c', 'abc', false],
    ['[', 'abc', false],
  ])('%s in %s is %s', (query, text, expected) => {
    expect(textMatcher(query)(text)).toBe(expected);
  });

  test('a pattern that would backtrack for ever is answered', () => {
    expect(textMatcher('(a+)+$')(`${'a'.repeat(5000)}!`)).toBe(false);
  });

  test('a pattern that expands to a huge program is refused', () => {
    expect(() => textMatcher('a{1000}b{1000}c{1000}')).toThrow(/too complex/);
  });
});

test('a search tries files only when it looks like one', () => {
  const frame = { function: 'runtime.sweepone', file: 'runtime/mgcsweep.go', line: 12 };
  const found = ['sweep', 'gc', 'mgcsweep.go', 'runtime/mgc', 'sweep.go:12', 'sweep.go:13'].map(
    (query) => searchMatcher(query)!(frame),
  );
  expect(found).toEqual([true, false, true, true, true, false]);
});

test('gives the same answer when the two share a stack table', () => {
  const target = folded([
    ['main;same', 5],
    ['main;grew', 9],
    ['main;new', 5],
  ]);
  const base = { ...target, values: [Float64Array.of(5, 2, 0)] };
  const result = diff(base, target);
  expect(result).toMatchObject({ baseTotal: 7, targetTotal: 19, changed: 3 });
  expect(result).toEqual(diff({ ...base, stacks: { ...base.stacks } }, target));
});
