import fc from 'fast-check';
import { expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import type { Digest } from '@/lib/detect/input/digest';
import { SAMPLE_BYTES, simulate } from '@/test/bench/simulation/service';
import { HEALTHY, LEAKING } from '@/test/bench/simulation/shapes';
import { figures } from '../unit/detect/build';

const SHAPES = { ...LEAKING, ...HEALTHY };
const OPTIONS = { seed: Number(process.env.SEED ?? 1), numRuns: 150, endOnFailure: true };

/** Any shape, stopped at any point: a healthy one is often a leak for a while. */
const leaks = fc
  .record({
    name: fc.constantFrom(...Object.keys(SHAPES)),
    seed: fc.integer({ min: 1, max: 1e6 }),
    size: fc.constantFrom(25, 100, 1000),
    kind: fc.constantFrom('heap' as const, 'goroutine' as const),
    seen: fc.integer({ min: 12, max: 60 }),
  })
  .map((run) => ({
    ...run,
    make: (changes = {}) =>
      simulate({ ...run, shape: SHAPES[run.name], sites: 5, ...changes }).slice(0, run.seen),
  }))
  .filter(({ make }) => analyze(make()).verdict === 'leak');

function staysFound(change: (digests: Digest[], pick: number, make) => Digest[]): void {
  const property = fc.property(leaks, fc.nat(), ({ make }, pick) => {
    expect(analyze(change(make(), pick, make)).verdict).not.toBe('healthy');
  });
  fc.assert(property, OPTIONS);
}

it('dropping the newest snapshot does not make a leak healthy', () => {
  staysFound((digests) => digests.slice(0, -1));
});

it('nor does dropping any other', () => {
  staysFound((digests, pick) => digests.toSpliced(pick % digests.length, 1));
});

it('nor does dropping one sample from the largest stack of a snapshot', () => {
  staysFound((digests, pick) => {
    const { values, kind } = digests[pick % digests.length];
    values[values.indexOf(Math.max(...values))] -= kind === 'heap' ? SAMPLE_BYTES : 1;
    return digests;
  });
});

it('nor does adding profiles of another kind', () => {
  staysFound((digests, pick, make) => {
    const kind = digests[0].kind === 'heap' ? 'goroutine' : 'heap';
    const shape = [HEALTHY['traffic ramp'], HEALTHY['steady turnover']][pick % 2];
    return [...digests, ...make({ kind, shape, warm: true })];
  });
});

it('nor does adding quiet profiles to figures that show the leak', () => {
  const totals = (digests: Digest[]) =>
    figures(
      (i) => ({
        heap_live_bytes: digests[i].totals.inuse_space,
        goroutines: digests[i].totals.goroutine,
      }),
      { length: digests.length },
    );
  const property = fc.property(leaks, ({ make }) => {
    const metrics = totals(make());
    fc.pre(analyze(metrics).verdict === 'leak');
    for (const profiles of [make(), make({ shape: HEALTHY['steady turnover'], warm: true })]) {
      expect(analyze([...metrics, ...profiles]).verdict).not.toBe('healthy');
    }
  });
  fc.assert(property, { ...OPTIONS, numRuns: 60 });
});
