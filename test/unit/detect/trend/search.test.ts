import { expect, test } from 'vitest';
import { bendOf, nearestCycles, nearestRise, type Rise } from '@/lib/detect/trend/models/search';
import { seriesOf } from '@/lib/detect/trend/series';

/** Uneven, far from zero as real times are, and with two snapshots a millisecond apart. */
const minutes = Array.from({ length: 60 }, (_, i) =>
  i === 31 ? 30 + 1 / 60_000 : i + (i % 3) / 4,
);

function drawn(level: (minute: number) => number) {
  return seriesOf(
    minutes.map((minute) => 1.8e12 + minute * 60_000),
    minutes.map((minute) => 8e9 + 1e6 * level(minute)),
  );
}

const everyRise = minutes.flatMap((_, to) =>
  Array.from({ length: to }, (_, from): Rise => [from, to]),
);

test.each<Rise>([
  [0, 59],
  [12, 40],
  [30, 31],
  [58, 59],
])('finds the rise from point %i to %i', (from, to) => {
  const [start, end] = [minutes[from], minutes[to]];
  const series = drawn((minute) => Math.max(0, Math.min(1, (minute - start) / (end - start))));
  expect(nearestRise(series, everyRise)).toEqual([from, to]);
});

test('finds no rise in a fall', () => {
  expect(
    nearestRise(
      drawn((minute) => -minute),
      everyRise,
    ),
  ).toBeUndefined();
});

test.each([1, 9, 45, 58])('finds a bend at point %i', (knee) => {
  expect(bendOf(drawn((minute) => minute + 7 * Math.min(minute, minutes[knee])))).toBe(knee);
});

test.each([0.9, 2.5, 8.7])('finds %f cycles on top of a line', (cycles) => {
  const series = drawn((minute) => minute + Math.sin(1 + (2 * Math.PI * cycles * minute) / 59.5));
  expect(nearestCycles(series, 0.7, 9, 0.2)).toBeCloseTo(cycles);
});
