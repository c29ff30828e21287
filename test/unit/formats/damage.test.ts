import { readdirSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { isUserError } from '@/lib/util/errors';
import { stackCount } from '@/lib/profile/model';
import { BCC_MEMLEAK, CGOLEAK, LIBBPF_MEMLEAK, PASTED, PROMETHEUS } from './samples';
import { fixture, fixturePath, fixtureText, goroutineText, read, tarOf } from './support';
import { WRAPPINGS } from './wrappings';

const RUNS = Number(process.env.LEAKSCOPE_TEST_RUNS ?? 3000);
const SEED = Number(process.env.LEAKSCOPE_TEST_SEED ?? 20260302);

const recorded = ['go1.26', 'native'].flatMap((folder) =>
  readdirSync(fixturePath(folder)).map((name) => fixture(`${folder}/${name}`)),
);
const dump = fixtureText('go1.26/goroutine-debug2.txt');
const bundle = { a: Buffer.from(dump), b: fixture('go1.26/heap.pb.gz') };
const INPUTS = [
  ...recorded,
  ...recorded
    .filter((bytes) => bytes[0] === 0x1f)
    .flatMap((bytes) => Array(3).fill(gunzipSync(bytes))),
  ...[BCC_MEMLEAK, LIBBPF_MEMLEAK, CGOLEAK, PROMETHEUS],
  ...Object.values(PASTED),
  ...Object.values(WRAPPINGS).map((wrap) => wrap(dump)),
  ...Array(3).fill(zipSync(bundle, { mtime: new Date(2026, 0) })),
  ...Array(3).fill(await tarOf(bundle)),
].map((input: string | Uint8Array) => Buffer.from(input));

const place = fc.integer({ min: 0, max: 2 ** 30 }).map((n) => Math.imul(n, 0x9e3779b1) >>> 0);
const insertion = fc.oneof(
  fc.uint8Array({ maxLength: 6 }),
  fc
    .constantFrom('\n', '"', '\\', '{', '}', '-', '9'.repeat(30), '0', 'e999', '\xff'.repeat(11))
    .map((text) => Buffer.from(text, 'latin1')),
);
const edit = fc.record({ at: place, remove: fc.constantFrom(0, 1, 1, 4, 300), insertion });

async function expectSoundOrNamed(bytes: Uint8Array | string): Promise<void> {
  const outcome = await read(bytes).catch((error: unknown) => {
    if (!isUserError(error)) throw error;
  });
  for (const [i, snapshot] of outcome?.snapshots.entries() ?? []) {
    const { stacks, sampleStacks, sampleTraits, traits, capturedAt } = snapshot;
    expect(Object.values(outcome!.totals[i]).every(Number.isFinite)).toBe(true);
    expect(sampleStacks.every((stack) => stack < stackCount(stacks))).toBe(true);
    expect(sampleTraits.every((id) => id < traits.length)).toBe(true);
    expect(stacks.frameIds.every((id) => Number.isFinite(stacks.frames[id].line))).toBe(true);
    expect(new Date(capturedAt ?? 0).getTime()).not.toBeNaN();
  }
}

test('any truncation ends in a sound result or a named error', async () => {
  const property = fc.asyncProperty(place, place, (pick, end) => {
    const input = INPUTS[pick % INPUTS.length];
    return expectSoundOrNamed(input.subarray(0, end % input.length));
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS / 2 });
});

test('any mutation ends in a sound result or a named error', async () => {
  const property = fc.asyncProperty(
    place,
    fc.array(edit, { minLength: 1, maxLength: 5 }),
    (pick, edits) =>
      expectSoundOrNamed(
        edits.reduce(
          (bytes, { at, remove, insertion }) => {
            const start = at % (bytes.length || 1);
            return Buffer.concat([
              bytes.subarray(0, start),
              insertion,
              bytes.subarray(start + remove),
            ]);
          },
          INPUTS[pick % INPUTS.length],
        ),
      ),
  );
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
});

// A pattern that backtracked would take hours over these, and meet the test's time-out.
test('long runs of one piece of syntax are read to the end, in every reader', async () => {
  const open = [
    CGOLEAK,
    LIBBPF_MEMLEAK,
    PROMETHEUS,
    ...Object.values(PASTED),
    'heap_v2/1\nMAPPED_LIBRARIES:\n',
    '"cmdline": [\n',
    'goroutine profile: total 1\n1 @ 0x1\n',
    goroutineText(1, 'select'),
    'goroutine 2 [select]:\nmain.f()\n',
  ].join('');
  const runs = [
    ' ',
    '1',
    'a',
    '(',
    ') ',
    '"',
    '\\',
    '.go:1 ',
    'a=',
    'goroutine 1 [',
    '> ',
    '0x1 ',
    '{"a":',
    'operator',
    'a.b;',
    '1% ',
    '1772442000,',
    'Alloc=1 ',
  ];
  for (const lead of ['', '# 0x1 ', 'created by ', 'goroutine 3 [x] {', '| | ']) {
    for (const run of runs)
      await expectSoundOrNamed(`${open}${lead}${run.repeat(400_000 / run.length)}|\n`);
  }
});
