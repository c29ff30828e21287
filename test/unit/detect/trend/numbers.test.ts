import { describe, expect, it } from 'vitest';
import { regress } from '@/lib/detect/trend/least-squares';
import { CurveFitter } from '@/lib/detect/trend/likelihood';
import { ramp } from '@/lib/detect/trend/models/model';
import { afterPause, longestPause } from '@/lib/detect/trend/pauses';
import { directionScore, samplingBar, samplingScore } from '@/lib/detect/trend/sampling';
import { floors, jitter, keptLevel, largestFall, line, seriesOf } from '@/lib/detect/trend/series';
import { withoutSpikes } from '@/lib/detect/trend/spikes';
import type { Growth } from '@/lib/detect/trend/trend';
import { Random } from '@/test/bench/simulation/random';

const of = (...y: number[]) => seriesOf([...y.keys()], y);
const make = (length: number, level: (i: number) => number) =>
  of(...Array.from({ length }, (_, i) => level(i)));

describe('series', () => {
  it("fits the line that Anscombe's first data set is known to have", () => {
    const x = [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5];
    const y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
    expect(line(seriesOf(x, y)).slope).toBeCloseTo(0.5, 3);
    expect(line(seriesOf(x, y)).squares).toBeCloseTo(13.76, 2);
  });

  it('gives the level that is kept, and the largest fall', () => {
    const { y } = of(1, 5, 3, 9, 4, 6);
    expect([...keptLevel(y)]).toEqual([1, 3, 3, 4, 4, 6]);
    expect(largestFall(y)).toBe(5);
  });

  it('takes floors over equal times, however the points are spaced', () => {
    const low = floors(seriesOf([0, 10, 20, 21, 22, 30], [5, 6, 9, 2, 8, 7]), 3);
    expect([[...low.t], [...low.y]]).toEqual([
      [0, 10, 20],
      [5, 6, 2],
    ]);
  });

  it('measures white noise under a trend, a wave and a jump', () => {
    const random = new Random(1);
    const level = (i: number) => 3 * i + 100 * Math.sin(i / 40) + (i > 900 ? 1e4 : 0);
    expect(jitter(make(2000, (i) => level(i) + 7 * random.normal()).y) / 7).toBeCloseTo(1, 1);
  });

  it('bridges spikes and dips, and leaves a rise that stays', () => {
    const odd = { 10: 500, 11: 500, 25: -300 };
    const { series, changed } = withoutSpikes(make(40, (i) => i + (odd[i] ?? 0)));
    expect([changed, series.y]).toEqual([3, make(40, (i) => i).y]);
    expect(withoutSpikes(make(40, (i) => (i > 37 ? 500 : 0))).changed).toBe(0);
  });
});

describe('sampling noise', () => {
  it('scores two Poisson counts of one mean as a standard normal deviate', () => {
    const random = new Random(2);
    const scores = Array.from({ length: 20_000 }, () =>
      samplingScore(random.poisson(30), random.poisson(30), 1),
    );
    expect(scores.filter((z) => z > 1.645).length / scores.length).toBeCloseTo(0.05, 2);
  });

  it('raises the bar with the number of sites', () => {
    expect([10, 5000].map((tests) => samplingBar(tests).toFixed(1))).toEqual(['4.0', '5.3']);
  });

  it('sees steps that only go up, on a level of any size', () => {
    expect(directionScore(make(30, (i) => 1e6 + i).y)).toBeGreaterThan(6);
    expect(directionScore(make(31, (i) => 1e6 + (i % 2)).y)).toBe(0);
  });
});

describe('the likelihood', () => {
  it('regresses exactly where a solution is exact', () => {
    // The products of (1, 1, 1), (0, 1, 3) and (2, 7, 17), which is 2 of the first and 5 of the second.
    const { squares, size } = regress(Float64Array.of(3, 4, 26, 4, 10, 58, 26, 58, 342), 2);
    expect([squares, size]).toEqual([expect.closeTo(0), expect.closeTo(5)]);
  });

  it('seldom finds a trend in a random walk, as least squares mostly does', () => {
    const random = new Random(3);
    const walks = Array.from({ length: 300 }, () => {
      let level = 0;
      return make(60, () => (level += random.normal()));
    });
    const gains = walks.map((walk) => {
      const fitter = new CurveFitter(walk, 0);
      return fitter.fit([]).deviance - fitter.fit([ramp(walk, 0)]).deviance;
    });
    const naive = walks.map((walk) => {
      const { slope, squares } = line(walk);
      return (slope ** 2 * 17_995) / (squares / 58);
    });
    expect(gains.filter((gain) => gain > 9).length).toBeLessThan(9);
    expect(naive.filter((gain) => gain > 9).length).toBeGreaterThan(200);
  });

  it('recovers the size of a line under noise', () => {
    const random = new Random(4);
    const series = make(60, (i) => 2 * i + 3 * random.normal());
    expect(new CurveFitter(series, 0).fit([ramp(series, 0)]).size / 118).toBeCloseTo(1, 1);
  });
});

describe('pauses', () => {
  it('are measured between rises only', () => {
    expect(longestPause(of(0, 0, 0, 0, 0, 0, 5, 5, 5, 9, 12, 12, 12, 12, 12))).toBe(3);
  });

  it('take a leak to levelled by way of suspect', () => {
    const growth = { verdict: 'leak', start: 0, longestPause: 4 } as Growth;
    const after = (quiet: number) => afterPause(growth, make(41 + quiet, Number), 40).verdict;
    expect([6, 7, 8, 9].map(after)).toEqual(['leak', 'suspect', 'suspect', 'levelled']);
  });
});
