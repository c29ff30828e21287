import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { capturePid } from '@/lib/cli/memory/capture';
import type { HoldersCapture } from '@/lib/model/holders';
import { sumOf } from '@/lib/util/collections';
import { BLOB_BYTES, BLOBS, blobsIn, POOLED, without } from '../holders/expected';
import { needs, needsCommand } from '../support/needs';
import { cliPath, runCli, scratchDir } from '../support/server';
import { buildGo, gcore, holders, needsTracing, startGo, type Running } from '../support/zoo';

const SECRET = 'hunter2-9f8e7d6c5b4a';

describe.runIf(needsTracing())('leakscope holders', () => {
  const folder = scratchDir();
  const [dump, profile] = [join(folder, 'heap.dump'), join(folder, 'heap.pprof')];
  let [binary, liveBytes] = ['', 0];
  let zoo: Running;
  let capture: HoldersCapture;
  const at = (path: string) => capture.holders.find((holder) => holder.path === path)!;

  async function startOwn(...args: string[]) {
    const own = await startGo(binary, args);
    onTestFinished(own.stop);
    return own;
  }

  beforeAll(async () => {
    binary = await buildGo();
    zoo = await startGo(binary, [], { env: { ZOO_SECRET: SECRET } });
    await zoo.ask(`profile ${profile}`);
    liveBytes = Number(await zoo.ask('live'));
    capture = await holders('--pid', zoo.pid);
    await zoo.ask(`dump ${dump}`);
  });
  afterAll(() => zoo.stop());

  it('names every holder in a process, with its exact count', () => {
    expect(blobsIn(capture)).toEqual(BLOBS);
    expect(capture).toMatchObject({ source: 'process', sampleRate: 1, warnings: [] });
    expect(capture.buildId).toBe(execFileSync('go', ['tool', 'buildid', binary]).toString().trim());
    expect(Object.keys(BLOBS).filter((path) => at(path).guess)).toEqual([
      expect.stringContaining('main.tallier'),
    ]);
  });

  it('reaches what the runtime calls live, and counts each object once', () => {
    expect(Math.abs(capture.reachableBytes / liveBytes - 1)).toBeLessThan(0.01);
    expect(sumOf(capture.holders, ({ bytes }) => bytes)).toBe(capture.reachableBytes);
    const blobs = sumOf(Object.values(BLOBS), (count) => count);
    expect(capture.types[0]).toEqual({
      type: 'main.Blob',
      bytes: blobs * BLOB_BYTES,
      objects: blobs,
    });
  });

  it.runIf(needsCommand('gcore'))('says the same of a core from gcore', async () => {
    await zoo.ask('pool');
    const fromCore = await holders(await gcore(zoo.pid));
    expect(blobsIn(fromCore)).toEqual({ ...BLOBS, ...POOLED });
    expect(JSON.stringify(fromCore)).not.toContain(SECRET);
  });

  const coresLieBeside = /^core\S*$/.test(
    readFileSync('/proc/sys/kernel/core_pattern', 'utf8').trim(),
  );
  it.runIf(needs('a core_pattern of "core"', coresLieBeside))(
    'says the same of a crash',
    async () => {
      const cwd = scratchDir();
      const crashing = await startGo('sh', ['-c', `ulimit -c unlimited; exec ${binary}`], { cwd });
      await crashing.ask('crash').catch(() => crashing.exited);
      expect(blobsIn(await holders(join(cwd, readdirSync(cwd)[0]), '--binary', binary))).toEqual(
        BLOBS,
      );
    },
  );

  it('says the same of a heap dump, and that cleanups are not in one', async () => {
    const fromDump = await holders(dump, '--binary', binary);
    expect(blobsIn(fromDump)).toEqual(without(BLOBS, /^cleanups/));
    expect(fromDump.warnings).toEqual([expect.stringContaining('AddCleanup')]);
    expect(fromDump.holders[0].allocations).toEqual(capture.holders[0].allocations);
    const args = [cliPath, 'holders', '-', '--binary', binary, '--json'];
    const piped = spawnSync(process.execPath, args, {
      input: readFileSync(dump),
      maxBuffer: 1 << 28,
    });
    expect(JSON.parse(piped.stdout.toString())).toEqual({ ...fromDump, capturedAt: null });
  });

  it('gives each container’s kind and length', () => {
    const containers = (path: string) =>
      at(path).containers.map(({ kind, count, length, capacity }) => [
        kind,
        count,
        length,
        capacity,
      ]);
    const expected = {
      'main.sessions[].blob': [['map', 1, 2001, null]],
      'main.nested[][][]': [
        ['map', 1, 13, null],
        ['map', 13, 26, null],
        ['slice', 26, 104, 104],
      ],
      'main.jobs[].blob': [['channel', 1, 106, 500]],
      'main.ticks': [['channel', 1, 106, 300]],
      'main.chain(.next)*.blob': [['list', 1, 1111, null]],
      'main.tree(.left|.right)*.blob': [['tree', 1, 112, null]],
      'main.recent[].(*main.Session).blob': [['list', 1, 113, null]],
      'main.registry[].(*main.Blob)': [['sync.Map', 1, 115, null]],
      'main.background.(*context.cancelCtx).children': [['context children', 1, 120, null]],
      'cleanups[].(*main.Session).blob': [['finalizers', 1, 134, null]],
      'goroutine main.sender: sending.blob': [['goroutines', 1, 139, null]],
      'goroutine main.deferrer: defers': [
        ['goroutines', 1, 1, null],
        ['defers', 1, 136, null],
      ],
    };
    expect(
      Object.fromEntries(Object.keys(expected).map((path) => [path, containers(path)])),
    ).toEqual(expected);
    expect(at('main.listeners').containers[0].elementKind).toBe('func');
  });

  it('calls out small slices of large arrays, and nothing else', () => {
    const pinning = capture.holders.filter(
      ({ pinned, path }) => pinned && path.startsWith('main.'),
    );
    expect(pinning.map(({ path, pinned }) => [path, pinned])).toEqual([
      ['main.headers[]', { usedBytes: 21 * 16, arrayBytes: 21 * 65_536 }],
    ]);
  });

  it('flags shared memory, and says a holder retains what the collector then frees', async () => {
    expect(at('main.byID[].blob')).toMatchObject({
      shared: true,
      sharedWith: ['main.inOrder[]', 'main.newest'],
    });
    expect(at('main.sessions[].blob').shared).toBe(false);
    const own = await startOwn();
    await own.ask('live');
    for (const [name, path] of [
      ['sessions', 'main.sessions'],
      ['byID', 'main.byID'],
      ['chain', 'main.chain(.next)*'],
    ]) {
      const before = Number(await own.ask('live'));
      await own.ask(`drop ${name}`);
      const freed = before - Number(await own.ask('live'));
      // The runtime's own records come and go by a few KiB. `byID` reaches over 120 KiB.
      expect(Math.abs(at(path).retainedBytes - freed)).toBeLessThan(20_000);
    }
  });

  it('flags what is shared within a value that has no name', () => {
    expect(capture.holders.find(({ type }) => type === '*main.mark')).toMatchObject({
      path: expect.stringContaining(': ?.(*main.tally)'),
      objects: 140,
      shared: true,
    });
  });

  it('names allocation stacks as the program’s heap profile does', () => {
    const {
      sample,
      location,
      function: functions,
      stringTable,
    } = Profile.decode(gunzipSync(readFileSync(profile)));
    const inProfile = new Map<string, number>();
    for (const { locationId, value } of sample) {
      // A collection that starts inside `newBlob` allocates the runtime's records under it too.
      if (Number(value[3]) !== Number(value[2]) * BLOB_BYTES) continue;
      const frames = locationId
        .flatMap((id) => location[Number(id) - 1].line)
        .map(({ functionId, line }) => {
          const { name, filename } = functions[Number(functionId) - 1];
          return {
            function: stringTable.strings[Number(name)],
            file: stringTable.strings[Number(filename)],
            line: Number(line),
          };
        });
      inProfile.set(
        JSON.stringify(frames),
        (inProfile.get(JSON.stringify(frames)) ?? 0) + Number(value[2]),
      );
    }
    const single = Object.keys(without(BLOBS, /tree|queue|document/)).flatMap(
      (path) => at(path).allocations,
    );
    expect(single.length).toBeGreaterThan(30);
    for (const { stack, objects } of single) {
      expect(inProfile.get(JSON.stringify(stack)), JSON.stringify(stack)).toBe(objects);
    }
  });

  it('keeps only a site’s memory, at the default sampling rate too', async () => {
    const own = await startOwn('-rate=524288', '-records=200000');
    const {
      holders: kept,
      site,
      unsampledBytes,
      reachableBytes,
    } = await holders('--pid', own.pid, '--site', 'fillRec[o]rds$');
    expect(site).toBe('fillRec[o]rds$');
    expect(kept[0]).toMatchObject({
      path: 'main.records[].body',
      objects: 200_000,
      bytes: 200_000 * 160,
    });
    expect(kept.filter(({ path }) => !/^(main\.records|runtime)/.test(path))).toEqual([]);
    // Hundreds of small holders have no sample, and the records have plenty.
    expect(unsampledBytes).toBeGreaterThan(50_000);
    expect(unsampledBytes).toBeLessThan(reachableBytes - kept[0].bytes);
  });

  it('is as exact while the process allocates as fast as it can', async () => {
    const own = await startOwn();
    await own.ask('churn');
    for (let round = 0; round < 3; round++) {
      const busy = await holders('--pid', own.pid);
      expect(blobsIn(busy)).toEqual(BLOBS);
      expect(busy.warnings).toEqual([]);
    }
  });

  it('prints a report, writes the JSON, and shows no value or key in either', async () => {
    const output = join(folder, 'capture.json');
    const { status, stdout, stderr } = await runCli([
      'holders',
      `--pid=${zoo.pid}`,
      '--top=0',
      '--max-pause=1m',
      `--output=${output}`,
    ]);
    expect(status).toBe(0);
    expect(stderr).toMatch(/^Pausing process \d+ for about .*\nThe process is running again/m);
    expect(stdout).toMatch(
      /2,001 {2}main\.sessions\[\]\.blob\n +main\.sessions has 2,001 entries \(map\)\n +allocated at main\.newBlob/,
    );
    const written = readFileSync(output, 'utf8');
    expect(JSON.parse(written).holders[0].path).toBe('main.sessions[].blob');
    expect(readFileSync(dump).includes(SECRET)).toBe(true);
    expect(stdout).toContain('main.secrets[]');
    expect(stdout + stderr + written).not.toContain(SECRET);
  });

  it('captures from a child process for the agent', async () => {
    expect((await capturePid(zoo.pid, { maxPauseMs: 60_000 })).holders[0].path).toBe(
      'main.sessions[].blob',
    );
    await expect(capturePid(process.pid)).rejects.toThrow(/^Process \d+ .* is not a Go program/);
  });

  it('names what is wrong with bad input', async () => {
    const cases: [string[], RegExp][] = [
      [[], /either --pid/],
      [[dump, '--pid=1'], /either --pid/],
      [['--pid=abc'], /process id/],
      [['--pid=99999999'], /no process 99999999/],
      [[`--pid=${zoo.pid}`, '--max-pause=5'], /500ms or 2s/],
      [[`--pid=${zoo.pid}`, '--site=a(b'], /^leakscope: --site is not a regular expression/],
      [[`--pid=${zoo.pid}`, `--output=${folder}/none/a.json`], /^leakscope: Cannot write/],
      [[dump], /with --binary/],
      [[dump, `--binary=${process.execPath}`], /not a Go program/],
      [[dump, `--binary=${profile}`], /not ELF/],
      [[profile], /a heap profile does not show/],
      [[binary], /pass it with --binary/],
      [[folder], /not a file/],
      [[join(folder, 'none')], /no such file/],
      [['-'], /standard input is empty/],
    ];
    for (const [args, message] of cases) {
      expect(await runCli(['holders', ...args, '--json'])).toEqual({
        status: 2,
        stdout: '',
        stderr: expect.stringMatching(message),
      });
    }
  });
});
