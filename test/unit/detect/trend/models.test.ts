import { expect, it } from 'vitest';
import { explain } from '@/lib/detect/trend/fit';
import { judge } from '@/lib/detect/trend/judge';
import { trendAcrossRestarts } from '@/lib/detect/trend/restarts';
import { seriesOf } from '@/lib/detect/trend/series';
import { Random } from '@/test/bench/simulation/random';

const scale = { quantum: 1, minGain: 10, bar: 4 };
const MINUTE = 60_000;

function series(level: (i: number) => number, length = 60, from = 0) {
  const random = new Random(length + from);
  const points = Array.from({ length }, (_, i) => i);
  return seriesOf(
    points.map((i) => (from + i) * MINUTE),
    points.map((i) => Math.max(0, level(i) + random.normal())),
  );
}

const wave = (i: number) => 300 + 200 * Math.sin(i / 3.5);
const teeth =
  (...ends: number[]) =>
  (i: number) =>
    20 * (i - (ends.findLast((end) => end <= i) ?? 0));

it.each<[string, (i: number) => number, string, string]>([
  ['noise', () => 100, 'flat', 'flat'],
  ['a line', (i) => 10 * i, 'line', 'leak'],
  ['a late onset', (i) => 50 + 10 * Math.max(0, i - 35), 'line', 'leak'],
  ['a bounded cache', (i) => 10 * Math.min(i, 35), 'saturating', 'levelled'],
  ['a key space being covered', (i) => 900 * (1 - Math.exp(-i / 12)), 'saturating', 'levelled'],
  ['one load', (i) => (i < 30 ? 10 : 500), 'saturating', 'levelled'],
  ['a line beside one load', (i) => 6 * i + (i < 30 ? 0 : 500), 'saturating', 'leak'],
  ['stairs', (i) => 100 * Math.floor(i / 11), 'steps', 'leak'],
  ['a doubling map', (i) => 20 * 2 ** Math.floor(Math.log2(i + 1)), 'steps', 'leak'],
  ['stairs that have ended', (i) => 100 * Math.floor(Math.min(i, 25) / 6), 'steps', 'levelled'],
  ['a wave', wave, 'wave', 'flat'],
  ['a line under a wave', (i) => wave(i) + 4 * i, 'wave', 'leak'],
  ['a sawtooth', teeth(14, 28, 42, 56), 'cycles', 'flat'],
  ['a second tooth as high as the first', teeth(30), 'cycles', 'flat'],
  ['a line under a sawtooth', (i) => teeth(14, 28, 42, 56)(i) + 4 * i, 'cycles', 'leak'],
  ['peaks that climb over level troughs', teeth(6, 17, 35), 'cycles', 'suspect'],
  ['growth with dips', (i) => 20 * i - 150 * Math.floor(i / 22), 'cycles', 'leak'],
])('%s', (_, level, model, verdict) => {
  const [best] = explain(series(level), scale);
  expect([best.model, best.trend().verdict]).toEqual([model, verdict]);
  expect(judge(series(level), scale).verdict).toBe(verdict);
});

it('gives the onset and the rate', () => {
  expect(
    judge(
      series((i) => 50 + 10 * Math.max(0, i - 35)),
      scale,
    ),
  ).toMatchObject({
    start: 35 * MINUTE,
    rate: expect.closeTo(10 / MINUTE, 5),
  });
});

it.each<[string, (i: number) => number]>([
  ['a noisy warm-up', (i) => 400 * Math.min(i, 8) + 300 * Number(i === 3) + 5 * i],
  ['a batch that was given back', (i) => (i < 12 ? 25 * i : 20 * (i - 12))],
  ['a change of pace', (i) => 3 * i + 30 * Math.max(0, i - 53)],
])('finds a leak beside %s', (_, level) => {
  expect(judge(series(level), scale).verdict).toBe('leak');
});

it('lays short runs end to end, unless each bends over', () => {
  const runs = (level: (i: number) => number) =>
    [0, 6, 12, 18].map((from) => series(level, 6, from));
  expect(
    trendAcrossRestarts(
      runs((i) => 30 * i),
      scale,
    ),
  ).toMatchObject({ verdict: 'leak', repeats: 4 });
  expect(
    trendAcrossRestarts(
      runs((i) => 30 * Math.min(i, 2)),
      scale,
    ).verdict,
  ).toBe('levelled');
});
