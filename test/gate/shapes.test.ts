import { expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { simulate, SUBJECT, type Simulation } from '@/test/bench/simulation/service';
import { HEALTHY, LEAKING } from '@/test/bench/simulation/shapes';

const SEEDS = [1, 2, 3, 4, 5, 6];

function leaksIn(simulation: Simulation): (string | undefined)[] {
  const { findings } = analyze(
    simulate({
      sites: 10,
      size: 300,
      kind: simulation.seed % 2 ? 'heap' : 'goroutine',
      ...simulation,
    }),
  );
  return findings.filter(({ verdict }) => verdict === 'leak').map(({ site }) => site?.function);
}

// The hardest shapes overlap with each other by chance, so one run in six may go either way.
it.each(Object.keys(LEAKING))('catches a leak that is: %s', (name) => {
  const caught = SEEDS.filter((seed) => leaksIn({ seed, shape: LEAKING[name] }).join() === SUBJECT);
  expect(caught.length).toBeGreaterThanOrEqual(5);
});

it.each(Object.keys(HEALTHY))('stays quiet on: %s', (name) => {
  // Only allocation counters tell rising traffic from a leak, and goroutine profiles have none.
  const kind = name === 'traffic ramp' && { kind: 'heap' as const };
  const alarms = SEEDS.filter(
    (seed) => leaksIn({ seed, shape: HEALTHY[name], ...kind }).length > 0,
  );
  expect(alarms.length).toBeLessThanOrEqual(1);
});

it.each([{ length: 10, size: 100 }, { length: 10_000 }, { lost: 0.4 }, { sites: 5000 }])(
  'tells a steady leak from steady turnover with %j',
  (variation) => {
    expect(leaksIn({ seed: 1, shape: LEAKING.steady, ...variation })).toEqual([SUBJECT]);
    expect(leaksIn({ seed: 1, shape: HEALTHY['steady turnover'], ...variation })).toEqual([]);
  },
);
