import { expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { simulate, SUBJECT } from '../bench/simulation/service';
import { HEALTHY, LEAKING, type Shape } from '../bench/simulation/shapes';
import knownFaults from './known-faults.json';

const SEEDS = 20;
const SIZES = [25, 100, 1000];

/** For each size, how many runs are judged wrongly. Heaps and goroutines take turns. */
function wrongRuns(shape: Shape, leaks: boolean): number[] {
  return SIZES.map((size) => {
    const wrong = Array.from({ length: SEEDS }, (_, index) => {
      const kind = index % 2 ? 'heap' : 'goroutine';
      const { findings } = analyze(simulate({ seed: size + index, shape, size, kind }));
      const blamed = findings.filter(({ verdict }) => verdict === 'leak');
      return blamed.map(({ site }) => site?.function).join() !== (leaks ? SUBJECT : '');
    });
    return wrong.filter(Boolean).length;
  });
}

it.each([
  ['leaking', LEAKING],
  ['healthy', HEALTHY],
] as const)(
  'simulated runs that are %s are judged as well as before',
  { timeout: 600_000 },
  (form, shapes) => {
    const faults = Object.entries(shapes)
      .map(([name, shape]) => [name, wrongRuns(shape, form === 'leaking').join(' ')])
      .filter(([, counts]) => counts !== '0 0 0');
    expect(Object.fromEntries(faults)).toEqual(knownFaults[`simulated ${form}`]);
  },
);
