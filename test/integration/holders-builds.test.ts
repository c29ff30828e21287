import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { openFile } from '@/lib/cli/memory/files';
import { readBuildInfo } from '@/lib/heap/binary/build-info';
import { Dwarf } from '@/lib/heap/binary/dwarf';
import { Elf } from '@/lib/heap/binary/elf';
import { layoutOf, recordedLayout } from '@/lib/heap/binary/layout';
import { BLOBS, blobsIn, without } from '../holders/expected';
import { scratchDir } from '../support/server';
import { buildGo, holders, needsTracing, OLDER_RELEASES, startGo } from '../support/zoo';

const STRIP = '-ldflags=-s -w';
/** Each takes a download and a build of its library. 1.23 has the older maps and DWARF 4. */
const RELEASES = process.env.LEAKSCOPE_TEST_ALL_GO ? OLDER_RELEASES : ['go1.23.12'];

/** Captures a fresh process, checks its total against the runtime's, and dumps its heap. */
async function observe(binary: string) {
  const zoo = await startGo(binary);
  onTestFinished(zoo.stop);
  const live = Number(await zoo.ask('live'));
  const capture = await holders('--pid', zoo.pid);
  expect(Math.abs(capture.reachableBytes / live - 1)).toBeLessThan(0.01);
  const dump = join(scratchDir(), 'heap.dump');
  await zoo.ask(`dump ${dump}`);
  return { pid: zoo.pid, capture, dump };
}

function total(blobs: Record<string, number>) {
  return Object.values(blobs).reduce((a, b) => a + b);
}

describe.runIf(needsTracing())('holders in other builds', () => {
  let plain: string;
  beforeAll(async () => void (plain = await buildGo()));

  it.each([
    ['position-independent', ['-buildmode=pie']],
    ['cgo', ['-tags=withc']],
    ['position-independent cgo', ['-buildmode=pie', '-tags=withc']],
  ])('reads a %s program', async (_, flags) => {
    const binary = await buildGo({ flags });
    const { capture, dump } = await observe(binary);
    expect(blobsIn(capture)).toEqual(BLOBS);
    expect(blobsIn(await holders(dump, '--binary', binary))).toEqual(without(BLOBS, /^cleanups/));
  });

  it('gives sizes, sites and types for a stripped program, and names with its twin', async () => {
    const { pid, capture, dump } = await observe(await buildGo({ flags: [STRIP] }));
    expect(capture.warnings).toEqual([expect.stringContaining('stripped')]);
    expect(capture.holders[0]).toMatchObject({
      path: expect.stringMatching(
        /^global 0x\w+ \(used by main\.\w+\)\.\(map\[string\]\*main\.Session\)\[\]\.blob$/,
      ),
      objects: 2001,
      guess: false,
    });
    expect(capture.holders.filter(({ path }) => path.includes('.?.?.?'))).toEqual([]);
    const linked = capture.holders.find(({ path }) => path.endsWith('.(*main.link)(.next)*.blob'));
    expect(linked).toMatchObject({ objects: 1111, guess: true });
    expect(total(blobsIn(await holders('--pid', pid, '--site', 'newBlob')))).toBe(total(BLOBS));
    expect(blobsIn(await holders('--pid', pid, '--binary', plain))).toEqual(BLOBS);
    expect(blobsIn(await holders(dump, '--binary', plain))).toEqual(without(BLOBS, /^cleanups/));
  });

  it('takes the names of globals from the symbols that -w leaves', async () => {
    const { capture } = await observe(await buildGo({ flags: ['-ldflags=-w'] }));
    expect(capture.holders[0].path).toBe('main.sessions.(map[string]*main.Session)[].blob');
  });

  it('refuses a binary that is not the program', async () => {
    const { pid, dump } = await observe(plain);
    const other = await buildGo({ flags: ['-gcflags=-l'] });
    await expect(holders('--pid', pid, '--binary', other)).rejects.toThrow(
      /is not a build of the program that ran: it differs at /,
    );
    await expect(holders(dump, '--binary', other)).rejects.toThrow(/is not the program that ran/);

    const altered = (change: (bytes: Buffer) => Buffer) => {
      const path = join(scratchDir(), 'altered');
      writeFileSync(path, change(readFileSync(plain)));
      return holders(dump, '--binary', path);
    };
    await expect(altered((bytes) => bytes.fill(183, 18, 19))).rejects.toThrow('is for arm64');
    for (const release of ['go1.21', 'go1.99']) {
      const rename = (bytes: Buffer) =>
        Buffer.from(bytes.toString('latin1').replace(/go1\.\d\d/g, release), 'latin1');
      await expect(altered(rename)).rejects.toThrow(`was built with ${release}`);
    }
  });

  it.each(['local', ...RELEASES])('has the layout of %s on record', async (GOTOOLCHAIN) => {
    const elf = new Elf(openFile(await buildGo({ env: { GOTOOLCHAIN } })));
    expect(recordedLayout('zoo', readBuildInfo(elf))).toEqual(layoutOf(Dwarf.of(elf)!));
  });

  it.each(RELEASES)('reads %s, stripped or not', async (GOTOOLCHAIN) => {
    const minor = Number(GOTOOLCHAIN.split('.')[1]);
    const expected = Object.fromEntries(
      Object.entries(without(BLOBS, /^cleanups/)).map(([path, count]) => [
        // Go 1.22 does not say where a closure keeps its variables.
        minor === 22 ? path.replace(/(func\d\))\.blob$/, '$1.?') : path,
        count,
      ]),
    );
    const cleanups =
      minor >= 24 ? { 'cleanups[].(func runtime.AddCleanup[...].func1).arg.?': 134 } : {};
    const binary = await buildGo({ env: { GOTOOLCHAIN } });
    const { capture, dump } = await observe(binary);
    expect(capture.goVersion).toBe(GOTOOLCHAIN);
    expect(blobsIn(capture)).toEqual({ ...expected, ...cleanups });
    expect(blobsIn(await holders(dump, '--binary', binary))).toEqual(expected);

    const stripped = await observe(await buildGo({ flags: [STRIP], env: { GOTOOLCHAIN } }));
    expect(stripped.capture).toMatchObject({ sampleRate: 1 });
    expect(stripped.capture.holders[0].path).toMatch(/\(map\[string\]\*main\.Session\)\[\]\.blob$/);
  });
});
