import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readPath } from '@/lib/cli/files/inputs';
import { bareAddresses } from '../support/bare-addresses';
import { needsCommand } from '../support/needs';
import { eventually, scratchDir, startServer, type Server } from '../support/server';
import { PASTED } from '../unit/formats/samples';
import { fixture, fixturePath, read, samplesOf } from '../unit/formats/support';

let server: Server;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

const send = (service: string, bytes: Uint8Array, name = 'app') =>
  server.api('POST', `/api/v1/services/${service}/symbols?name=${name}`, bytes);
const functionsOf = async (id: string) =>
  (await server.get(`/api/v1/views/top?target=${id}`)).rows.map(({ key }) => key);

describe.runIf(needsCommand('go'))('a Go program', () => {
  let lab: Awaited<ReturnType<typeof bareAddresses>>;
  beforeAll(async () => void (lab = await bareAddresses()));

  test('gives the frames that Go itself printed, though it is stripped', async () => {
    const { files, warnings } = await readPath(lab.bare, { binary: [lab.binary] });
    const stacks = (snapshot) => samplesOf(snapshot).map(({ frames }) => frames);
    expect(stacks(files[0].snapshots[0])).toEqual(stacks((await read(lab.named)).first));
    expect(stacks(files[0].snapshots[0]).join()).toMatch(
      /main.inlined \S+,main.keep \S+,main.serve/,
    );
    expect(warnings).toEqual([expect.stringContaining('no build id')]);
  });

  test('of another build is refused by name, though the profile has no build id', async () => {
    await expect(readPath(lab.bare, { binary: [lab.otherBuild] })).rejects.toThrow(
      'app-other is not the build',
    );
  });

  test('names a stored snapshot, which keeps its id, and its findings follow', async () => {
    const [{ id }] = (await server.upload(lab.bare, { service: 'go' })).snapshots;
    const sites = async () =>
      JSON.stringify((await server.get('/api/v1/services/go/findings')).findings);
    expect([await functionsOf(id), await sites()].join()).not.toContain('main.');

    const refused = await send('go', readFileSync(lab.otherBuild), 'other');
    expect([refused.status, refused.json.error.message]).toEqual([
      422,
      expect.stringContaining('other is not the build'),
    ]);
    expect((await send('go', readFileSync(lab.binary))).json.named).toBe(1);
    expect(await functionsOf(id)).toContain('main.inlined');
    await eventually('a named finding', async () => (await sites()).includes('main.inlined'));
    expect((await server.get(`/api/v1/snapshots/${id}`)).warnings.join()).toContain('no build id');
    expect((await send('go', readFileSync(lab.binary))).json.error.message).toContain(
      'No snapshot has addresses that',
    );
  });
});

describe('a build id', () => {
  // As readelf -n and nm print them for the recorded program.
  const [ID, LEAK_NODES] = ['f3e9e4165570e7b12aef92b887d336e56903632c', 0x116d];
  const profile = (buildId: string) => {
    const path = join(scratchDir(), 'heap.txt');
    const location = `1: 0x${(0x500000 + LEAK_NODES + 8).toString(16)} M=1`;
    writeFileSync(
      path,
      `Samples:\ninuse_space/bytes\n64: 1\nLocations\n${location}\nMappings\n1: 0x500000/0x600000/0x0 /srv/api ${buildId}\n`,
    );
    return path;
  };
  const binary = [fixturePath('native/leak')];

  test('that matches finds its program under any name, with no warning', async () => {
    const [{ id }] = (await server.upload(profile(ID), { service: 'c' })).snapshots;
    expect((await send('c', fixture('native/leak'), 'copy')).json).toEqual({
      named: 1,
      warnings: [],
    });
    expect(await functionsOf(id)).toEqual(['leak_nodes']);
  });

  test('that differs is refused, with both ids', async () => {
    await expect(readPath(profile('00aa11bb22cc'), { binary })).rejects.toThrow(
      new RegExp(`leak is not the build.*${ID}.*00aa11bb22cc`),
    );
  });

  test.each([
    ['text', Buffer.from('x'.repeat(100)), 'ELF program'],
    ['half a program', fixture('native/leak').subarray(0, 5000), 'cut short'],
    ['a core', Buffer.from(fixture('native/leak')).fill(4, 16, 17), 'secrets'],
  ])('is not looked for in %s', async (_, bytes, cause) => {
    expect((await send('c', bytes)).json.error.message).toContain(cause);
  });
});

test('a stored listing keeps what it omits, and no comparison shows a cut-off row as growth', async () => {
  const [base, target] = await Promise.all(
    ['top-3-after.pprof.txt', 'traces.pprof.txt'].map(
      async (name) =>
        (await server.upload(Buffer.from(PASTED[name]), { service: 'top' })).snapshots[0],
    ),
  );
  expect((await server.get(`/api/v1/snapshots/${base.id}`)).omitted).toEqual(
    (await read(PASTED['top-3-after.pprof.txt'])).first.omitted,
  );
  const sides = `base=${base.id}&target=${target.id}`;
  const [diff, top, about] = await Promise.all(
    ['diff', 'views/top', 'views/about'].map((path) => server.get(`/api/v1/${path}?${sides}`)),
  );
  const changes = [
    ...diff.functions.map(({ flat }) => flat),
    ...top.rows.map(({ flat, baseFlat }) => flat - baseFlat),
  ];
  // Both show one profile, and pprof rounds to a hundredth of a MiB.
  expect(Math.max(...changes.map(Math.abs))).toBeLessThan(11_000);
  expect([diff.note, about.note]).toEqual(
    Array(2).fill(expect.stringContaining('The base leaves rows out')),
  );
});
