import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readInput } from '@/lib/formats/read';
import { Durations } from '@/lib/formats/trace/durations';
import { readTrace, readTraceBytes } from '@/lib/formats/trace/read';
import { LARGEST_BATCH, Wire } from '@/lib/formats/trace/wire';
import { totalsOf } from '@/lib/profile/model';
import { traceSchema } from '@/lib/trace/schema';
import { traceRows } from '@/lib/trace/rows';
import { traceOf } from '@/lib/trace/summary';
import { isUserError } from '@/lib/util/errors';
import { batchesOf, goStatementLine, traceBytesOf } from '../../support/traces';

const RUNS = Number(process.env.LEAKSCOPE_TEST_RUNS ?? 300);
const SEED = Number(process.env.LEAKSCOPE_TEST_SEED ?? 20260302);
const RELEASES = ['go1.22', 'go1.23', 'go1.24', 'go1.25', 'go1.26'];
const traces = Object.fromEntries(RELEASES.map((go) => [go, traceBytesOf(`${go}-leaks`)]));

function read(bytes: Uint8Array) {
  const warnings: string[] = [];
  const snapshot = readTraceBytes(bytes, (warning) => warnings.push(warning));
  return { snapshot, trace: traceOf(snapshot)!, warnings };
}

function readOrName(bytes: Uint8Array) {
  try {
    return read(bytes);
  } catch (error) {
    if (isUserError(error)) return error.code;
    throw error;
  }
}

describe.each(RELEASES)('a trace of %s', (release) => {
  const { snapshot, trace, warnings } = read(traces[release]);
  const rowOf = (name: string) => traceRows(trace).find((row) => row.entry?.function === name)!;

  test('is whole, and dated where Go gives a date', () => {
    expect(warnings).toEqual([]);
    expect(traceSchema.parse(trace)).toEqual(trace);
    expect(trace.durationMs).toBeGreaterThan(2900);
    expect(trace.durationMs).toBeLessThan(3300);
    const year = snapshot.capturedAt && new Date(snapshot.capturedAt).getUTCFullYear();
    expect(year).toBe(release >= 'go1.25' ? 2026 : null);
    const { earlier, started, ended, alive } = trace.totals;
    expect(totalsOf(snapshot)).toEqual({ started, ended, goroutine: earlier + started - ended });
    expect(trace.live.at(-1)).toBe(alive);
  });

  test('says where survivors wait, and who woke them', () => {
    const line = goStatementLine('notify');
    expect(rowOf('main.notify.func1')).toMatchObject({
      creator: { function: 'main.notify', line },
      ended: 0,
      survivors: { state: 'chan send', frame: { line: line + 1 } },
      lastWake: null,
    });
    expect(rowOf('main.watch.func1').survivors?.state).toBe('chan receive (nil chan)');
    expect(rowOf('main.keepAlive.func1').lastWake?.by).toBe('timer');
    expect(rowOf('main.startPool.func1')).toMatchObject({ started: 200, alive: 200 });
  });

  test('names earlier goroutines only where the trace has their stacks', () => {
    const resident = rowOf('main.resident.func1');
    if (release === 'go1.22') expect(resident).toBeUndefined();
    else {
      const survivors = { state: 'chan receive', count: 150 };
      expect(resident).toMatchObject({ kind: 'earlier', creator: null, started: 0, survivors });
    }
  });
});

test.each([
  ['go 1.21 trace\0\0\0', 'of Go 1.21. Leakscope reads those of Go 1.22 to 1.26'],
  ['go 1.19 trace\0\0\0', 'of Go 1.19 or 1.20.'],
  ['go 1.5 trace\0\0\0\0', 'of Go 1.5 or 1.6.'],
  ['go 1.27 trace\0\0\0', 'of Go 1.27. Leakscope reads those of Go 1.22 to 1.26. Upgrade'],
])('%j is refused by name', async (header, message) => {
  const bytes = Buffer.concat([Buffer.from(header), traces['go1.26'].subarray(16)]);
  await expect(readInput(bytes)).rejects.toThrow(message);
});

test('a trace that was saved as text is refused', async () => {
  const bytes = traces['go1.26'];
  const asUtf16 = Buffer.from(`\ufeff${bytes.toString('latin1')}`, 'utf16le');
  await expect(readInput(asUtf16)).rejects.toMatchObject({ code: 'mangled' });
  await expect(readInput(Buffer.from(bytes.toString()))).rejects.toMatchObject({ code: 'corrupt' });
});

test('gzip data that is cut short gives the whole generations', async () => {
  const packed = gzipSync(traces['go1.26']);
  const { files, warnings } = await readInput(packed.subarray(0, -200));
  expect(warnings.join()).toMatch(/trace is cut short.* whole generations/);
  expect(totalsOf(files[0].snapshots[0]).started).toBeGreaterThan(0);
});

test('no more than a batch is asked for at once', () => {
  const bytes = traces['go1.25'];
  let largest = 0;
  const readPart = (offset: number, length: number) => {
    largest = Math.max(largest, length);
    return bytes.subarray(offset, offset + length);
  };
  readTrace({ size: bytes.length, read: readPart }, () => {});
  expect(bytes.length).toBeGreaterThan(2 * LARGEST_BATCH);
  expect(largest).toBeLessThanOrEqual(LARGEST_BATCH);
});

test.each(['go1.22', 'go1.25', 'go1.26'])(
  'any cut of %s gives its whole generations',
  (release) => {
    const bytes = traces[release];
    const batches = batchesOf(bytes);
    const ends = batches
      .filter(({ generation }, i) => generation !== batches[i + 1]?.generation)
      .map(({ end }) => end);
    const whole = ends.map((end) => read(bytes.subarray(0, end)));
    expect(whole.map(({ trace }) => trace.generations)).toEqual(ends.map((_, i) => i + 1));
    function check(cut: number) {
      const outcome = readOrName(bytes.subarray(0, cut));
      const expected = whole[ends.findLastIndex((end) => end <= cut)];
      if (typeof outcome === 'string')
        return void expect([outcome, expected]).toEqual(['truncated', undefined]);
      expect(JSON.stringify(outcome.trace)).toBe(JSON.stringify(expected.trace));
      expect(outcome.warnings).toHaveLength(ends.includes(cut) ? 0 : 1);
    }
    // A cut between batches, or just after, leaves nothing broken to go by.
    for (const { end } of batches.slice(0, -1)) [end, end + 1].forEach(check);
    const anywhere = fc.property(fc.integer({ min: 14, max: bytes.length }), check);
    fc.assert(anywhere, { seed: SEED, numRuns: RUNS / 10 });
  },
);

test('any mutation ends in a sound summary or a named error', () => {
  const inputs = [traceBytesOf('go1.26-fixed'), traces['go1.22']];
  const place = fc.integer({ min: 0, max: 2 ** 30 }).map((n) => Math.imul(n, 0x9e3779b1) >>> 0);
  const insertion = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 1 }),
    fc.constant(new Uint8Array(9).fill(0xff)),
  );
  const edit = fc.record({ at: place, insertion, overwrites: fc.boolean() });
  const property = fc.property(
    place,
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    (pick, edits) => {
      let bytes = inputs[pick % inputs.length];
      for (const { at, insertion: added, overwrites } of edits) {
        const from = 16 + (at % (bytes.length - 16));
        const rest = bytes.subarray(overwrites ? from + added.length : from);
        bytes = Buffer.concat([bytes.subarray(0, from), added, rest]);
      }
      const outcome = readOrName(bytes);
      if (typeof outcome === 'string') return;
      const { earlier, started, ended, alive } = traceSchema.parse(outcome.trace).totals;
      expect(alive).toBe(earlier + started - ended);
      expect(new Date(outcome.snapshot.capturedAt ?? 0).getTime()).not.toBeNaN();
    },
  );
  fc.assert(property, { seed: SEED, numRuns: RUNS });
});

test('a batch that is lost from the middle is noticed, and what came before is kept', () => {
  const bytes = traces['go1.26'];
  const batches = batchesOf(bytes);
  const second = batches.filter(({ generation }) => generation === batches[0].generation + 1);
  const [lost] = second
    .filter(({ content }) => content > Wire.frequency && content < Wire.experimentalBatch)
    .sort((a, b) => b.end - b.start - (a.end - a.start));
  const { trace, warnings } = read(
    Buffer.concat([bytes.subarray(0, lost.start), bytes.subarray(lost.end)]),
  );
  expect(warnings).toEqual([expect.stringMatching(/damaged.* 1 whole generation,/)]);
  expect(trace).toEqual(read(bytes.subarray(0, second[0].start)).trace);
});

test('counts do not depend on the clocks of threads agreeing', () => {
  const bytes = Buffer.from(traces['go1.26']);
  // The third byte of a time counts in units of 2^14 ticks, which is about a millisecond.
  batchesOf(bytes).forEach(({ timeAt }, i) => timeAt && (bytes[timeAt + 2] ^= (i * 37) % 128));
  const counts = (input: Uint8Array) =>
    traceRows(read(input).trace)
      .map(({ entry, started, ended, survivors }) =>
        [entry?.function, started, ended, survivors?.count].join(),
      )
      .sort();
  expect(read(bytes).warnings).toEqual([]);
  expect(counts(bytes)).toEqual(counts(traces['go1.26']));
});

test('a quantile of durations is within 5% of the true one', () => {
  const lengths = fc.array(fc.double({ min: 1e-3, max: 1e6, noNaN: true }), { minLength: 1 });
  const property = fc.property(lengths, fc.constantFrom(0.5, 0.99), (all, share) => {
    const durations = new Durations();
    all.forEach((ms) => durations.add(ms));
    const exact = all.toSorted((a, b) => a - b)[Math.ceil(share * all.length) - 1];
    expect(Math.abs(durations.quantile(share) / exact - 1)).toBeLessThan(0.05);
  });
  fc.assert(property, { seed: SEED });
});
