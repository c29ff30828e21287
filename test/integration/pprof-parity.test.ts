import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { diff } from '@/lib/profile/calls/diff';
import { encodePprof } from '@/lib/profile/encode';
import type { Snapshot } from '@/lib/profile/model';
import { toPaths, type PathOptions } from '@/lib/profile/calls/paths';
import { frameMatcher } from '@/lib/profile/search';
import { top } from '@/lib/profile/calls/top';
import { pprofTop } from '../leaklab/record/pprof';
import { leaklabFixtures } from '../support/leaklab';
import { needsCommand, needsShared, sharedDir } from '../support/needs';
import { folded } from '../support/folded';
import { readSnapshot } from '../support/snapshots';

const scratch = mkdtempSync(join(tmpdir(), 'leakscope-parity-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const filesIn = (folder: string, pattern = /./): string[] =>
  readdirSync(folder)
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));

function written(name: string, snapshot: Snapshot): string {
  writeFileSync(join(scratch, name), encodePprof(snapshot));
  return join(scratch, name);
}

/** pprof puts all frames without symbols of one binary in one row. Here each has its own. */
const UNNAMED = /^\[.*\]$|^<unknown>$|(^|\+)0x[\da-f]+$/;

function named(rows: [string, { flat: number; cum: number }][]) {
  const kept = rows.filter(([name, { flat, cum }]) => !UNNAMED.test(name) && (flat || cum));
  return Object.fromEntries(kept.map(([name, { flat, cum }]) => [name, { flat, cum }]));
}

function ours(snapshot: Snapshot, options: PathOptions) {
  return named(top(toPaths(snapshot, undefined, options)).rows.map((row) => [row.key, row]));
}

function theirs(path: string, snapshot: Snapshot, type: string, flags: string[] = []) {
  const { unit } = snapshot.sampleTypes.find((entry) => entry.type === type)!;
  return named(Object.entries(pprofTop(path, type, [`-unit=${unit}`, ...flags]).rows));
}

async function expectSameTop(path: string) {
  const snapshot = await readSnapshot(path);
  for (const { type } of snapshot.sampleTypes) {
    expect(ours(snapshot, { type }), type).toEqual(theirs(path, snapshot, type));
  }
  const { type } = snapshot.sampleTypes.at(-1)!;
  const exported = written('export.pb.gz', snapshot);
  expect(theirs(exported, snapshot, type), 'exported').toEqual(ours(snapshot, { type }));
}

async function expectSameDiff(basePath: string, targetPath: string) {
  const [base, target] = [await readSnapshot(basePath), await readSnapshot(targetPath)];
  for (const { type } of target.sampleTypes) {
    const { functions } = diff(base, target, { type, top: 0 });
    expect(named(functions.map((row) => [row.name, row])), type).toEqual(
      theirs(targetPath, target, type, ['-base', basePath]),
    );
  }
}

const hasGo = needsCommand('go');

describe.runIf(hasGo)('against go tool pprof', () => {
  const singles = filesIn(join(leaklabFixtures, 'single'), /\.pb\.gz$/);
  test.each(singles.map((path) => [basename(path), path]))('top of %s', (_, path) =>
    expectSameTop(path),
  );

  test.each(['heap', 'goroutine'])('diff of a %s leak, both ways', async (kind) => {
    const files = filesIn(join(leaklabFixtures, `${kind}-leak`), new RegExp(kind));
    await expectSameDiff(files[0], files.at(-1)!);
    await expectSameDiff(files.at(-1)!, files[0]);
  });

  test('recursion, negative values and values past 32 bits', async () => {
    const base = folded([
      ['main.a;main.b;main.a;main.b', 2 ** 40],
      ['main.a;main.gone', 7],
    ]);
    const target = folded([
      ['main.a;main.b;main.a', -(2 ** 33) - 1],
      ['main.a;main.a;main.a', -5],
      ['main.c;main.b', 11],
    ]);
    expect(theirs(written('target', target), target, 'inuse_space')['main.a']).toEqual({
      flat: -(2 ** 33) - 6,
      cum: -(2 ** 33) - 6,
    });
    await expectSameDiff(written('base', base), written('target', target));
  });

  test('lines, focus, ignore and hide', async () => {
    const path = join(leaklabFixtures, 'single', 'allocs.pb.gz');
    const snapshot = await readSnapshot(path);
    const type = 'alloc_space';
    expect(ours(snapshot, { type, by: 'line' })).toEqual(theirs(path, snapshot, type, ['-lines']));
    for (const filter of ['focus', 'ignore', 'hide']) {
      const pattern = '^net/http|^bufio';
      const expected = theirs(path, snapshot, type, [`-${filter}=${pattern}`]);
      expect(expected).not.toEqual(ours(snapshot, { type }));
      expect(ours(snapshot, { type, [filter]: frameMatcher(pattern) }), filter).toEqual(expected);
    }
  });
});

const corpus = join(sharedDir, 'corpus', 'pprof');
const hasCorpus = hasGo && needsShared();

describe.runIf(hasCorpus)('the corpus against go tool pprof', () => {
  test.each(hasCorpus ? readdirSync(corpus) : [])('top of %s', (name) =>
    expectSameTop(join(corpus, name)),
  );

  test.each([
    ['heap-datadog-before.pprof', 'heap-datadog-after.pprof'],
    ['heap-evmos-1.prof', 'heap-evmos-2.prof'],
    ['heap-holmes-1.bin', 'heap-holmes-2.bin'],
    ['heap-profefe-1.prof', 'heap-profefe-2.prof'],
    ['series-parca-1.pb.gz', 'series-parca-5.pb.gz'],
    ['allocs-parca.pb.gz', 'allocs-parca-delta.pb.gz'],
  ])('diff of %s and %s', (base, target) =>
    expectSameDiff(join(corpus, base), join(corpus, target)),
  );
});
