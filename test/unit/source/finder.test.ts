import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sightingsOf } from '@/lib/source/check-line';
import { FindingFiles, SourceFinder } from '@/lib/source/finder';
import { sourceAdder } from '@/lib/source/findings';
import { parseGoMod } from '@/lib/source/places/go-mod';
import { folderTree } from '@/lib/source/trees/folder';
import { findGoFolders } from '@/lib/source/trees/go-folders';
import { needsCommand } from '../../support/needs';
import { commit, goFile, noteOf, runAt, writeFiles } from '../../support/source';

const SHOP = { 'go.mod': 'module example.com/shop\n', 'work/run.go': goFile('own') };
const OWN = runAt('example.com/shop/work/run.go');
const NOTHING = writeFiles({});

const finder = (roots, build = {}) =>
  new SourceFinder({ checkouts: [], moduleCache: NOTHING, goRoots: [], ...roots }, build);
const inCheckout = (files, roots = {}) => finder({ checkouts: [writeFiles(files)], ...roots });

describe("the service's own code", () => {
  it.each([
    'example.com/shop/work/run.go',
    '/app/work/run.go',
    '/home/runner/work/shop/shop/work/run.go',
    '/go/src/example.com/shop/work/run.go',
    '/build/shop-Ab3dEf/shop-1.0+ds/_build/src/example.com/shop/work/run.go',
    'C:\\ci\\shop\\work\\run.go',
    'work/run.go',
  ])('is found from %s', async (file) => {
    const decoys = { 'run.go': goFile('top'), 'old/work/run.go': goFile('old') };
    expect(noteOf(await inCheckout({ ...SHOP, ...decoys }).find(runAt(file)))).toBe('own');
  });

  it('is found where a GOPATH build leaves out the major version', async () => {
    const found = inCheckout({ ...SHOP, 'go.mod': 'module example.com/shop/v2' });
    expect(noteOf(await found.find(runAt(OWN.file, 'example.com/shop/v2/work')))).toBe('own');
  });

  it("is told from another module's in a monorepo, or else not guessed", async () => {
    const module = (name: string) => ({
      [`services/${name}/go.mod`]: `module example.com/${name}`,
      [`services/${name}/work/run.go`]: goFile(name),
      [`services/${name}/main.go`]: goFile(`main of ${name}`, 'main'),
    });
    const repository = inCheckout({ ...module('cart'), ...module('shop') });
    const find = async (...at: [string, string?]) => noteOf(await repository.find(runAt(...at)));
    expect(await find('/app/work/run.go')).toBe('shop');
    expect(await find('example.com/cart/main.go', 'main')).toBe('main of cart');
    expect(await find('/src/services/shop/main.go', 'main')).toBe('main of shop');
    expect(await repository.find(runAt('/app/main.go', 'main'))).toMatchObject({
      message: expect.stringContaining('Several files fit'),
    });
    expect(await find('example.com/other/main.go', 'main')).toBe('missing');
    expect(await find('/app/work/run.go', 'example.com/other/work')).toBe('missing');
  });

  it('says when a file is too large to show', async () => {
    const large = inCheckout({ ...SHOP, 'work/run.go': goFile('x'.repeat(5_000_000)) });
    expect(await large.find(OWN)).toMatchObject({ message: expect.stringContaining('too large') });
  });

  it('says that there is no checkout', async () => {
    expect(noteOf(await finder({}).find(OWN))).toBe('unset');
  });

  it('gives the other files of the package, under the paths of the build', async () => {
    const others = { 'work/b.go': 'package work', 'work/b_test.go': '', 'work/sub/c.go': '' };
    const files = new FindingFiles(inCheckout({ ...SHOP, ...others }), []);
    expect(await files.siblings(runAt('/app/work/run.go'))).toEqual([
      { file: '/app/work/b.go', text: 'package work' },
    ]);
  });
});

describe('a file of another revision', () => {
  const moved = (text: string) => inCheckout({ ...SHOP, 'work/run.go': text });

  it('is refused where the line is in another function', async () => {
    const found = await moved(goFile('').replace('Run', 'Stop')).find(OWN);
    expect(found).toMatchObject({
      reason: 'mismatch',
      message: expect.stringMatching(/Stop.*Run/),
    });
  });

  it('is refused where the line is in the function, and does something else', async () => {
    const source = moved(goFile('moved').replace('{\n', '{\n\tprintln() // a <- b\n'));
    const send = { function: 'runtime.chansend1', file: 'runtime/chan.go', line: 1 };
    expect(noteOf(await source.find(OWN, sightingsOf([send, OWN])))).toBe('mismatch');
    expect(noteOf(await source.find(OWN, sightingsOf([OWN], undefined, 'chan send')))).toBe(
      'mismatch',
    );
    expect(noteOf(await source.find(OWN, sightingsOf([], OWN)))).toBe('mismatch');
    const later = { ...OWN, line: 5 };
    expect(await source.find(later, sightingsOf([send, later]))).toHaveProperty('text');
  });

  it("must have a dump's go statement, where a trace may name a helper's call", async () => {
    const add = sourceAdder(
      { checkouts: [writeFiles(SHOP)], moduleCache: NOTHING, goRoots: [] },
      () => null,
    );
    const finding = { kind: 'native', site: OWN, stack: [OWN], creator: { ...OWN, line: 5 } };
    expect((await add(finding as never)).creatorSource).toBeUndefined();
    expect((await add({ ...finding, trace: {} } as never)).creatorSource).toBeDefined();
  });

  it.each([
    ['prepare()', 'store()', 'mismatch'],
    ['handler()', 'prepare()', 'fits'],
    ['return', 'defer store()', 'fits'],
  ])('with "%s" where the profile calls store, and "%s" after it: %s', async (own, next, note) => {
    const source = moved(`package work // fits\n\nfunc Run() {\n\t${own}\n\t${next}\n}\n`);
    const callee = { function: 'example.com/shop/db.(*Table).store', file: 'db/db.go', line: 1 };
    expect(noteOf(await source.find(OWN, sightingsOf([callee, OWN])))).toBe(note);
  });

  it('is refused where another frame of the stack does not fit it', async () => {
    const caller = { ...OWN, function: 'example.com/shop/work.Start', line: 5 };
    expect(noteOf(await inCheckout(SHOP).find(OWN, [OWN, caller]))).toBe('mismatch');
  });
});

describe.runIf(needsCommand('git'))('a git repository', () => {
  const under = (note: string) => ({
    'shop/go.mod': SHOP['go.mod'],
    'shop/work/run.go': goFile(note),
  });
  const root = writeFiles({ ...under('first'), 'secret/run.go': goFile('above') });
  symlinkSync('../../secret/run.go', join(root, 'shop/work/link.go'));
  const first = commit(root, 'v2.42.0');
  commit(writeFiles(under('second'), root), 'shop/v1.1.0');
  writeFiles(under('edited'), root);
  const find = (version?: string, frame = OWN, revision?: string) =>
    finder({ checkouts: [join(root, 'shop')], revision }, { version }).find(frame);

  it.each([
    ['2.42.0', 'first', undefined],
    [first, 'first', undefined],
    [`v0.0.0-20260302090000-${first.slice(0, 12)}`, 'first', undefined],
    ['v1.1.0', 'second', undefined],
    ['2.42.0+ds', 'first', "Debian's patches"],
    ['v9.9.9', 'edited', 'cannot confirm that this code is version v9.9.9'],
    ['HEAD', 'edited', 'lines may have moved'],
    ['--output=v1', 'edited', 'lines may have moved'],
    [undefined, 'edited', 'no version'],
  ])('is read at version %s', async (version, note, caution) => {
    const found = await find(version);
    expect(noteOf(found)).toBe(note);
    expect(found).toMatchObject({ caution: caution && expect.stringContaining(caution) });
  });

  it('is read at the revision that is asked for', async () => {
    expect(noteOf(await find('v1.1.0', OWN, 'HEAD~1'))).toBe('first');
  });

  it.each(['../secret/run.go', 'example.com/shop/../secret/run.go', 'work/link.go'])(
    'gives nothing above the folder for %s',
    async (file) => expect(noteOf(await find('2.42.0', runAt(file, 'main')))).toBe('missing'),
  );
});

describe('a dependency', () => {
  const LIB = 'example.org/Big/lib';
  const moduleCache = writeFiles({
    'example.org/!big/lib@v1.0.0/work/run.go': goFile('1.0'),
    'example.org/!big/lib@v1.1.0/work/run.go': goFile('1.1'),
    'example.org/fork@v2.0.0/work/run.go': goFile('fork'),
  });
  const at = (file: string) => runAt(file, `${LIB}/work`);
  const TRIMMED = at(`${LIB}@v1.0.0/work/run.go`);
  const requiring = (more = '', files = {}) =>
    inCheckout(
      { 'go.mod': `module shop\nrequire ${LIB} v1.1.0\n${more}`, ...files },
      { moduleCache },
    );

  it.each([
    [TRIMMED.file, '1.0'],
    ['/root/go/pkg/mod/example.org/!big/lib@v1.1.0/work/run.go', '1.1'],
    ['/cache/mods/example.org/!big/lib@v1.0.0/work/run.go', '1.0'],
    [`${LIB}@v1.2.0/work/run.go`, 'missing'],
  ])('at %s is of the version in its path, whatever go.mod says', async (file, note) => {
    expect(noteOf(await requiring().find(at(file)))).toBe(note);
  });

  it.each([`/usr/share/gocode/src/${LIB}/work/run.go`, `/app/vendor/${LIB}/work/run.go`])(
    'at %s is of the version in go.mod, as a guess',
    async (file) => {
      const found = await requiring().find(at(file));
      expect(noteOf(found)).toBe('1.1');
      expect(found).toMatchObject({ caution: expect.stringContaining('go.mod') });
    },
  );

  it('is read from vendor only at the version that ran', async () => {
    const vendored = requiring('', {
      'vendor/modules.txt': `# ${LIB} v1.3.0\n## explicit\n`,
      [`vendor/${LIB}/work/run.go`]: goFile('vendored'),
    });
    const find = async (file: string) => noteOf(await vendored.find(at(file)));
    expect(await find(`/app/vendor/${LIB}/work/run.go`)).toBe('vendored');
    expect(await find(`${LIB}@v1.3.0/work/run.go`)).toBe('vendored');
    expect(await find(`${LIB}@v1.4.0/work/run.go`)).toBe('missing');
  });

  it.each([
    ['example.org/fork v2.0.0', 'fork'],
    ['./third/lib', 'local'],
    ['../outside', 'missing'],
  ])('that is replaced by %s is never the original', async (to, note) => {
    const found = requiring(`replace ${LIB} => ${to}`, {
      'third/lib/work/run.go': goFile('local'),
    });
    expect(noteOf(await found.find(TRIMMED))).toBe(note);
  });
});

it.each([
  ['go1.22.5', 'go1.22.5', false],
  ['go1.26.1 X:boringcrypto', 'go1.26.1', false],
  ['go1.22.3', 'go1.22.5', true],
  [undefined, 'go1.26.1', true],
  ['go1.19.8', 'missing', false],
])('the standard library of %s is read from %s', async (goVersion, note, isGuess) => {
  const goRoots = ['go1.26.1', 'go1.22.5'].map((release) =>
    writeFiles({ VERSION: `${release}\ntime 2026`, 'src/net/http/run.go': goFile(release) }),
  );
  for (const file of ['/usr/local/go/src/net/http/run.go', 'net/http/run.go']) {
    const found = await finder({ goRoots }, { goVersion }).find(runAt(file, 'net/http'));
    expect([noteOf(found), 'caution' in found]).toEqual([note, isGuess]);
  }
});

describe('a path in a profile', () => {
  const top = writeFiles({
    'outside/run.go': goFile('outside'),
    'root/go.mod': 'module shop',
    'root/run.txt': goFile('no source'),
    'root/inside/run.go': goFile('inside'),
  });
  const root = join(top, 'root');
  symlinkSync('../outside', join(root, 'folder'));
  symlinkSync('../outside/run.go', join(root, 'file.go'));
  symlinkSync('run.txt', join(root, 'text.go'));
  symlinkSync('inside/run.go', join(root, 'near.go'));
  const everywhere = finder({ checkouts: [root], moduleCache: root, goRoots: [root] });

  it.each([
    join(top, 'outside/run.go'),
    '../outside/run.go',
    '..\\outside\\run.go',
    'shop/../outside/run.go',
    'x.org/y@v1.0.0/../../../outside/run.go',
    'vendor/../../outside/run.go',
    'folder/run.go',
    'file.go',
    'text.go',
    'run.txt',
    'run.txt\0.go',
  ])('reads nothing through %j', async (file) => {
    expect(noteOf(await everywhere.find(runAt(file, 'main')))).toBe('missing');
    expect(await folderTree(root, '').read(file)).toBeNull();
  });

  it('follows a link that stays within the root', async () => {
    expect(noteOf(await everywhere.find(runAt('near.go', 'main')))).toBe('inside');
    expect(await folderTree(root, '').list('folder')).toEqual([]);
  });
});

it('reads go.mod in each way that it may be written', () => {
  const text = [
    '\uFEFF// Deprecated: use v3',
    'module "example.com/shop"',
    'require(',
    '\ta.org/a v1.0.0 // indirect',
    ')',
    'replace (\n\ta.org/a v1.0.0 => "./my fork"\n)',
    'require b.org/b v2.0.0+incompatible',
  ].join('\r\n');
  expect(parseGoMod(text)).toEqual({
    module: 'example.com/shop',
    requires: [
      { path: 'a.org/a', version: 'v1.0.0' },
      { path: 'b.org/b', version: 'v2.0.0+incompatible' },
    ],
    replaces: [
      { from: { path: 'a.org/a', version: 'v1.0.0' }, to: { path: './my fork', version: '' } },
    ],
  });
});

it("takes Go's folders from the environment, then from go env -w, then from the home folder", async () => {
  const GOENV = join(writeFiles({ env: 'GOPATH=/saved\nGOPRIVATE=corp.test\n' }), 'env');
  const cacheOf = async (more: object) =>
    (await findGoFolders({ HOME: NOTHING, ...more })).moduleCache;
  expect(await cacheOf({})).toBe(join(NOTHING, 'go/pkg/mod'));
  expect(await cacheOf({ GOENV })).toBe('/saved/pkg/mod');
  expect(await cacheOf({ GOENV, GOMODCACHE: '/mods' })).toBe('/mods');
  expect((await findGoFolders({ GOENV })).privateModules).toBe('corp.test');
});
