import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { familyTree, type FamilyNode } from '@/lib/profile/goroutines/family';
import type { GoroutineFilter } from '@/lib/profile/goroutines/filter';
import type { Grouping } from '@/lib/profile/goroutines/keys';
import { goroutineText } from '@/lib/profile/goroutines/text';
import { describeGroups, groupGoroutines, pairGroups } from '@/lib/profile/goroutines/groups';
import type { Snapshot } from '@/lib/profile/model';
import { frameMatcher } from '@/lib/profile/search';
import { copies, dumpOf, type DumpedGoroutine } from '../../support/dumps';
import { projectRoot } from '../../support/needs';
import { folded } from '../../support/folded';
import { readSnapshot } from '../../support/snapshots';

const read = async (goroutines: DumpedGoroutine[]): Promise<Snapshot> =>
  readSnapshot(dumpOf(goroutines));

const sizes = (snapshot: Snapshot, by: Grouping, filter?: GoroutineFilter): number[] =>
  [...groupGoroutines(snapshot, by, filter).groups.values()]
    .map((g) => g.count)
    .sort((a, b) => b - a);

const pool = [
  { id: 1, status: 'select, 90 minutes', function: 'main.main' },
  ...copies(3, { id: 10, status: 'chan send, 7 minutes', function: 'main.work', parent: 1 }),
  ...copies(2, { id: 20, status: 'chan send', function: 'main.work', parent: 1 }),
  ...copies(4, { id: 30, status: 'sleep', function: 'main.work', line: 20, parent: 10 }),
  { id: 40, status: 'sleep', function: 'main.stray', parent: 99 },
  { id: 2, status: 'GC sweep wait', function: 'runtime.bgsweep' },
];

describe('grouping', () => {
  test('by each of stack, functions, creator, state and label', async () => {
    const dump = await read(pool);
    expect(sizes(dump, 'stack')).toEqual([5, 4, 1, 1, 1]);
    expect(sizes(dump, 'functions')).toEqual([9, 1, 1, 1]);
    expect(sizes(dump, 'creator')).toEqual([10, 1, 1]);
    expect(sizes(dump, 'state')).toEqual([5, 5, 1, 1]);
    const labelled = folded(
      [
        ['a.f', 2, { labels: { job: 'x' } }],
        ['a.g', 3, { labels: { job: 'x' } }],
        ['a.f', 1],
      ],
      'goroutine',
    );
    expect(sizes(labelled, 'label:job')).toEqual([5, 1]);
    expect(sizes(labelled, 'label:constructor')).toEqual([6]);
  });

  test('filters count single goroutines, not whole stacks', async () => {
    const dump = await read(pool);
    expect(sizes(dump, 'stack', { minWaitMinutes: 5 })).toEqual([3, 1]);
    expect(sizes(dump, 'stack', { state: 'sleep' })).toEqual([4, 1]);
    expect(sizes(dump, 'stack', { hideRuntime: true })).toEqual([5, 4, 1, 1]);
    expect(sizes(dump, 'stack', { search: frameMatcher('main.go:20') })).toEqual([4]);
    expect(sizes(dump, 'stack', { search: frameMatcher('main.start') })).toEqual([5, 4, 1]);
  });

  test('a group tells its state, waits and creator', async () => {
    const grouped = groupGoroutines(await read(pool), 'stack');
    const senders = [...grouped.groups.values()].filter(({ count }) => count === 5);
    expect(describeGroups(grouped, senders)).toMatchObject([
      {
        frame: { function: 'main.work', line: 10 },
        creator: { function: 'main.start', line: 5 },
        states: [{ name: 'chan send', count: 5 }],
        longestWaitMinutes: 7,
        waits: [2, 0, 3, 0, 0, 0, 0],
      },
    ]);
  });

  test('a comparison marks every group, and keeps those that are gone', () => {
    const side = (counts: Record<string, number>) =>
      groupGoroutines(folded(Object.entries(counts), 'goroutine'), 'site');
    const pairs = pairGroups(
      side({ 'main.new': 1, 'main.grown': 5, 'main.shrunk': 1, 'main.same': 2 }),
      side({ 'main.gone': 3, 'main.grown': 2, 'main.shrunk': 4, 'main.same': 2 }),
    );
    expect(pairs).toHaveLength(5);
    for (const { key, change } of pairs) expect(key).toBe(`main.${change}:1`);
  });

  test("a profile's groups and inferred states are those of the same process's dump", async () => {
    const sleepers = async (name: string) => {
      const snapshot = await readSnapshot(join(projectRoot, 'test/fixtures/formats/go1.26', name));
      const grouped = groupGoroutines(snapshot, 'stack');
      const groups = [...grouped.groups.values()];
      const states = describeGroups(grouped, groups).map((group) => group.states[0].name);
      return (
        groups
          // Only the runtime knows that a channel is nil, and the writer is at work in each.
          .map(({ key, count }, i) => ({
            key,
            count,
            state: states[i].replace(/ \((nil chan|leaked)\)/, ''),
          }))
          .filter(({ state }) => !/^(running|runnable|unknown)$/.test(state))
          .sort((a, b) => a.key.localeCompare(b.key))
      );
    };
    const printed = await sleepers('goroutine-debug2.txt');
    expect(new Set(printed.map(({ state }) => state)).size).toBeGreaterThanOrEqual(4);
    expect(await sleepers('goroutine.pb.gz')).toEqual(printed);
  });

  test('rebuilt text reads back as the same goroutines', async () => {
    const dump = await read(pool);
    const text = pool.map((_, index) => goroutineText(dump, index)).join('\n\n');
    const again = await readSnapshot(Buffer.from(text));
    expect([again.goroutines, again.traits, again.stacks]).toEqual([
      dump.goroutines,
      dump.traits,
      dump.stacks,
    ]);
  });
});

describe('familyTree', () => {
  const outline = ({ group, count, children }: FamilyNode): unknown => [
    group?.key,
    count,
    ...children.map(outline),
  ];
  const depthOf = (node: FamilyNode): number => 1 + Math.max(0, ...node.children.map(depthOf));

  test('nests groups under their parents, and gathers those whose parent has exited', async () => {
    const tree = familyTree(groupGoroutines(await read(pool), 'site', { hideRuntime: true }));
    expect(tree.map(outline)).toEqual([
      ['main.main:10', 1, ['main.work:10', 5, ['main.work:20', 4]]],
      [undefined, 0, ['main.stray:10', 1]],
    ]);
  });

  test('counts each goroutine once in a long chain and in a loop', async () => {
    const chain = Array.from({ length: 20_000 }, (_, i) => ({
      id: i + 1,
      status: 'sleep',
      function: `main.f${i % 3}`,
      parent: i === 0 ? 20_000 : i,
    }));
    const tree = familyTree(groupGoroutines(await read(chain), 'site'));
    expect(tree.map(({ total }) => total)).toEqual([20_000]);
    expect(depthOf(tree[0])).toBeLessThan(30);
  });
});
