import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { labelMatcher } from '@/lib/profile/filter';
import { around, invert, netChange, toPaths, type CallPaths } from '@/lib/profile/calls/paths';
import { frameMatcher } from '@/lib/profile/search';
import { flameTree, type FlameTree } from '@/lib/profile/calls/tree';
import { folded, type FoldedSample } from '../../support/folded';

const type = 'inuse_space';
const pathsOf = (target: FoldedSample[], base?: FoldedSample[], options = {}): CallPaths =>
  toPaths(folded(target), base && folded(base), { type, ...options });

function labelOf({ nodes, frames }: FlameTree, index: number): string {
  const { parent, frame, merged } = nodes[index];
  const name = merged ? `${merged} more` : (frames[frame]?.function ?? '');
  const above = parent < 0 ? '' : labelOf({ nodes, frames } as FlameTree, parent);
  return above ? `${above};${name}` : name;
}

/** Each node's value by its path. */
function outline(tree: FlameTree, field: 'value' | 'base' | 'self' | 'width' = 'value') {
  return Object.fromEntries(tree.nodes.map((node, i) => [labelOf(tree, i), node[field]]));
}

const randomSamples = fc.array(
  fc.tuple(
    fc
      .array(fc.constantFrom('a', 'b', 'c'), { minLength: 1, maxLength: 6 })
      .map((s) => s.join(';')),
    fc.integer({ min: 1, max: 1000 }),
  ),
  { maxLength: 40 },
);

const sumUnder = (samples: FoldedSample[], path: string): number =>
  samples
    .filter(([stack]) => path === '' || `${stack};`.startsWith(`${path};`))
    .reduce((sum, [, value]) => sum + value, 0);

describe('flameTree', () => {
  test('every node holds the sum of the stacks that start with its path, on each side', () => {
    fc.assert(
      fc.property(randomSamples, randomSamples, (target, base) => {
        const tree = flameTree(pathsOf(target, base), { minShare: 1e-9 });
        const [values, bases] = [outline(tree), outline(tree, 'base')];
        for (const [stack] of [...target, ...base]) expect(values).toHaveProperty([stack]);
        for (const path of Object.keys(values)) {
          expect([values[path], bases[path]]).toEqual([
            sumUnder(target, path),
            sumUnder(base, path),
          ]);
        }
      }),
    );
  });

  test('a pruned tree is bounded and loses no value', () => {
    fc.assert(
      fc.property(randomSamples, fc.integer({ min: 1, max: 12 }), (samples, maxNodes) => {
        const { nodes } = flameTree(pathsOf(samples), { maxNodes, minShare: 1e-9 });
        expect(nodes.filter((node) => !node.merged).length).toBeLessThanOrEqual(maxNodes);
        nodes.forEach((node, index) => {
          const below = nodes.filter(({ parent }) => parent === index);
          if (!node.merged)
            expect(below.reduce((sum, c) => sum + c.value, node.self)).toBe(node.value);
        });
      }),
    );
  });

  const uneven: FoldedSample[] = [
    ['big', 9000],
    ['small;x;needle', 60],
    ['small;y', 40],
  ];

  test('zooming brings the detail that was too narrow', () => {
    const whole = flameTree(pathsOf(uneven), { minShare: 0.01 });
    expect(outline(whole)).toEqual({ '': 9100, big: 9000, small: 100, 'small;2 more': 100 });
    const zoomed = flameTree(pathsOf(uneven), { minShare: 0.01, zoom: whole.nodes[2].id });
    expect(outline(zoomed)).toEqual({
      small: 100,
      'small;x': 60,
      'small;x;needle': 60,
      'small;y': 40,
    });
    expect(zoomed.total.value).toBe(9100);
    expect(zoomed.trail).toEqual([{ id: '', frame: -1 }]);
  });

  test('a zoom holds in other data, and says so when its frame is not there', () => {
    const zoom = flameTree(pathsOf(uneven)).nodes[2].id;
    const other = pathsOf([
      ['z', 1],
      ['small;q', 5],
      ['z;small', 2],
    ]);
    expect(outline(flameTree(other, { zoom }))).toEqual({ small: 5, 'small;q': 5 });
    for (const lost of [zoom, 'nonsense', '-1-x', '1e9-1']) {
      expect(flameTree(pathsOf([['z', 1]]), { zoom: lost }).zoomLost).toBe(true);
    }
  });

  test('a search counts frames that are not drawn, and recursion once', () => {
    const samples: FoldedSample[] = [...uneven, ['needle;needle', 500]];
    const tree = flameTree(pathsOf(samples), { minShare: 0.01, search: frameMatcher('NEEDLE') });
    expect(tree.matched?.value).toBe(560);
    expect(tree.nodes.find((node) => node.merged)?.match).toBe('within');
    expect(tree.nodes.filter((node) => node.match === 'frame')).toHaveLength(2);
  });

  test('negative values keep their sign and take up room', () => {
    const tree = flameTree(
      pathsOf([
        ['a;up', 5],
        ['a;down', -5],
      ]),
    );
    expect(outline(tree)).toEqual({ '': 0, a: 0, 'a;up': 5, 'a;down': -5 });
    expect(outline(tree, 'width')).toMatchObject({ a: 10, 'a;down': 5 });
  });
});

describe('paths', () => {
  const samples: FoldedSample[] = [
    ['m;f;g;f;h', 4],
    ['n;f', 2],
    ['n;h', 1],
  ];

  test('invert starts from the leaves', () => {
    expect(outline(flameTree(invert(pathsOf(samples))))).toMatchObject({
      h: 5,
      'h;n': 1,
      'f;n': 2,
    });
  });

  test('callers and callees both total the cumulative value', () => {
    const paths = pathsOf(samples, [
      ['m;f', 3],
      ['m', 9],
    ]);
    const isF = (name: number): boolean => paths.table.key(name) === 'f';
    const callers = flameTree(around(paths, isF, 'callers'));
    expect(outline(callers)).toEqual({ '': 6, f: 6, 'f;m': 4, 'f;n': 2 });
    expect(callers.total.base).toBe(3);
    expect(outline(flameTree(around(paths, isF, 'callees')), 'self')).toEqual({
      '': 0,
      f: 2,
      'f;g': 0,
      'f;g;f': 0,
      'f;g;f;h': 4,
    });
  });

  test('netChange leaves only what differs, even where lines moved', () => {
    const paths = pathsOf(
      [
        ['a;same:2', 1000],
        ['a;leak', 30],
      ],
      [
        ['a;same:1', 1000],
        ['a;leak', 10],
        ['a;gone', 4],
      ],
    );
    const tree = flameTree(netChange(paths));
    expect(outline(tree)).toEqual({ '': 20, a: 20, 'a;leak': 20, 'a;gone': 0 });
    expect(outline(tree, 'base')).toMatchObject({ a: 4, 'a;gone': 4 });
  });

  test("folding gives the runtime's values to its callers, and keeps its own goroutines", () => {
    const stacks: FoldedSample[] = [
      ['runtime.main;main.main;sync.runtime_Semacquire;runtime.gopark', 3],
      ['runtime.goexit;runtime.bgsweep;runtime.gopark', 1],
    ];
    expect(outline(flameTree(pathsOf(stacks, undefined, { foldRuntime: true })), 'self')).toEqual({
      '': 0,
      'main.main': 3,
      'runtime.bgsweep': 1,
    });
  });

  test('values of one label are alternatives, and different labels must all hold', () => {
    const labelled: FoldedSample[] = [
      ['a', 1, { labels: { job: 'x', zone: 'east' } }],
      ['a', 2, { labels: { job: 'y=1', zone: 'east' } }],
      ['a', 4, { labels: { job: 'x', zone: 'west' } }],
      ['a', 8],
    ];
    const total = (...labels: string[]): number =>
      flameTree(pathsOf(labelled, undefined, { traits: labelMatcher(labels) })).total.value;
    expect([total(), total('job=x'), total('job=x', 'job=y=1', 'zone=east')]).toEqual([15, 5, 3]);
  });
});
