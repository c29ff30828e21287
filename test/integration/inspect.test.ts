import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { listInputs, readPath } from '@/lib/cli/files/inputs';
import { needsCommand, projectRoot } from '../support/needs';
import { fixture, fixturePath, fixtureText, samplesOf } from '../unit/formats/support';

const scratch = mkdtempSync(join(tmpdir(), 'leakscope-inspect-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function inspect(args: string[], options: { input?: string | Buffer; env?: object } = {}) {
  return spawnSync(process.execPath, ['--import', 'tsx', 'lib/cli/main.ts', 'inspect', ...args], {
    cwd: projectRoot,
    encoding: 'utf8',
    input: options.input,
    env: { ...process.env, ...options.env },
  });
}

describe('leakscope inspect', () => {
  test('--json prints one document, from standard input too', () => {
    const { status, stdout, stderr } = inspect(['-', '--json'], {
      input: fixture('go1.26/goroutineleak.pb.gz'),
    });
    expect([status, stderr]).toEqual([0, '']);
    expect(JSON.parse(stdout)).toMatchObject({
      snapshots: [
        {
          kind: 'goroutineleak',
          capturedAt: expect.stringMatching(/^\d{4}-.*Z$/),
          totals: { goroutineleak: 4 },
        },
      ],
      warnings: [],
    });
  });

  test('the report names sites and warnings, and passes no control codes on', () => {
    const dump = fixtureText('go1.26/goroutineleak-debug2.txt').replaceAll(
      'main.receive',
      'main.re\x07ceive',
    );
    const { stdout } = inspect(['-'], { input: dump.slice(0, -40) });
    expect(stdout).toMatch(/3 +main\.abandoned +zoo\/main\.go:\d+ +\[chan send, leaked\]/);
    expect(stdout).toContain('Warning: The goroutine dump is cut short');
    expect(stdout).not.toContain('\x07');
  });

  test.each([
    ['nowhere.pb', {}, 'nowhere.pb: There is no such file'],
    [fixturePath('go1.26/reply-404.txt'), {}, 'reply-404.txt: This is Go\'s "404'],
    [
      fixturePath('go1.26/heap.pb.gz'),
      { LEAKSCOPE_MAX_UPLOAD_BYTES: '10' },
      'LEAKSCOPE_MAX_UPLOAD_BYTES',
    ],
  ])('unreadable input exits with 2 and its cause: %#', (path, env, cause) => {
    const { status, stdout, stderr } = inspect([path, '--json'], { env });
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(cause)]);
  });
});

test('folders are walked once each, in natural order, without hidden files', async () => {
  const root = join(scratch, 'captures');
  mkdirSync(join(root, 'pod'), { recursive: true });
  for (const name of ['heap-10', 'heap-9', '.DS_Store', 'pod/heap-1'])
    writeFileSync(join(root, name), '');
  symlinkSync(root, join(root, 'pod/loop'));
  const found = await listInputs([root]);
  expect(found.map(({ path }) => relative(root, path))).toEqual([
    'heap-9',
    'heap-10',
    'pod/heap-1',
  ]);
});

describe.runIf(needsCommand('addr2line'))('--binary', () => {
  const binary = fixturePath('native/leak');

  test.each(['jemalloc', 'tcmalloc'])(
    'gives %s the lines and sizes that its own tool gives',
    async (name) => {
      const { files, warnings } = await readPath(fixturePath(`native/${name}.heap`), {
        binary: [binary],
      });
      const samples = samplesOf(files[0].snapshots[0]);
      const rows = [
        ...fixtureText(`native/${name}.top.txt`).matchAll(
          /^ *([1-9]\d*) .*% (\w+) .*leak\.c:(\d+)/gm,
        ),
      ];
      expect([rows.length, warnings]).toEqual([2, [expect.stringContaining('no build id')]]);
      for (const [, bytes, leaf, line] of rows) {
        const sample = samples.find(({ names }) => names[0] === leaf)!;
        expect(sample.frames[0]).toMatch(new RegExp(`leak\\.c:${line}$`));
        expect(Math.abs(sample.values.at(-1)! - Number(bytes))).toBeLessThanOrEqual(1);
      }
      const inlined = samples.find(({ names }) => names[0] === 'grow_buffer')!;
      expect(inlined.names.slice(0, 3)).toEqual(['grow_buffer', 'leak_buffers', 'main']);
    },
  );

  test('a copy under another name stands for the main program, and its name is only a name', async () => {
    const copy = join(scratch, '-e $(exit 1); api');
    copyFileSync(binary, copy);
    const { files, warnings } = await readPath(fixturePath('native/tcmalloc.heap'), {
      binary: [copy],
    });
    expect(samplesOf(files[0].snapshots[0]).flatMap(({ names }) => names)).toContain('leak_nodes');
    expect(warnings).toContainEqual(expect.stringContaining('a copy of leak'));
  });

  test('a file that is no program is refused', async () => {
    const heap = fixturePath('native/tcmalloc.heap');
    await expect(readPath(heap, { binary: [heap] })).rejects.toThrow('only from an ELF program');
  });
});
