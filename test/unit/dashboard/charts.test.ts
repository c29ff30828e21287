import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { timeTicks, valueTicks } from '@/components/charts/scales';
import { sampleAt, timeAfter, withGaps, type ChartSeries } from '@/components/charts/series';
import { breakdownSeries, gaugeSeries, rateSeries } from '@/components/service/timeline-series';
import type { Point, Timeline } from '@/lib/profile/series/timeline';

const samplesAt = (times: number[]) => times.map((at) => ({ at, value: at }));
const gapsIn = (times: number[], restarts?: number[]) =>
  withGaps(samplesAt(times), restarts).flatMap(({ at, value }) => (value === null ? at : []));

describe('a line', () => {
  test('breaks at downtime and at a restart', () => {
    expect(gapsIn([0, 10, 20, 30, 130, 140, 150])).toEqual([80]);
    expect(gapsIn([0, 10, 20, 30], [20])).toEqual([15]);
  });

  test('stays whole through a missed poll, a new interval and a few uneven uploads', () => {
    expect(gapsIn([0, 10, 20, 40, 50, 60])).toEqual([]);
    expect(gapsIn([0, 1, 2, 3, 4, 64, 124, 184, 244])).toEqual([]);
    expect(gapsIn([0, 1, 5000])).toEqual([]);
  });

  test('has no value in a gap, and the keyboard steps over it', () => {
    const series = { samples: withGaps(samplesAt([0, 10, 20, 30, 130, 140, 150])) } as ChartSeries;
    expect([14, 60, 128, 900].map((at) => sampleAt(series, at, 3)?.at)).toEqual([
      10,
      undefined,
      130,
      undefined,
    ]);
    expect([1, -1, Infinity].map((steps) => timeAfter(series, 30, steps))).toEqual([130, 20, 150]);
    expect([1, -1].map((steps) => timeAfter(series, 60, steps))).toEqual([130, 30]);
  });
});

describe('axes', () => {
  test('have a few steps that reach the highest value', () => {
    const units = fc.constantFrom('bytes', 'goroutines', 'seconds' as const);
    fc.assert(
      fc.property(fc.double({ min: 1e-9, max: 1e15, noNaN: true }), units, (highest, unit) => {
        const ticks = valueTicks(highest, unit);
        return ticks.length <= 7 && ticks.at(-1)! >= highest;
      }),
    );
    expect(valueTicks(0, 'goroutines')).toEqual([0, 1]);
    expect(valueTicks(900 * 2 ** 20, 'bytes').map((bytes) => bytes / 2 ** 20)).toEqual([
      0, 256, 512, 768, 1024,
    ]);
  });

  test('name the day at midnight', () => {
    const span = { from: Date.parse('2026-03-01T17:10Z'), to: Date.parse('2026-03-02T07:00Z') };
    const { ticks, label } = timeTicks(span, 'utc');
    expect(ticks.map(label)).toEqual([
      '18:00',
      '20:00',
      '22:00',
      'Mar 2',
      '02:00',
      '04:00',
      '06:00',
    ]);
  });
});

describe('a timeline', () => {
  const timelineOf = (points: Point[]): Timeline => ({
    ...{ from: 0, to: 1e6, stepMs: 0, restarts: [] },
    instances: [{ instance: 'a', points }],
  });
  const values = ([{ samples }]: ChartSeries[]) => samples.map(({ value }) => value);

  test('keeps the floors and peaks of merged points', () => {
    const point = {
      at: 1,
      values: { goroutines: 5 },
      low: { goroutines: 2 },
      high: { goroutines: 90 },
    };
    expect(gaugeSeries(timelineOf([point]), 'goroutines', '')[0].samples).toEqual([
      { at: 1, value: 5, low: 2, high: 90 },
    ]);
  });

  test('gives no rate across a counter that started again', () => {
    const points = [10, 40, 3, 9].map((gc_count, i) => ({ at: i * 30_000, values: { gc_count } }));
    expect(values(rateSeries(timelineOf(points), 'gc_count', ''))).toEqual([60, 12]);
  });

  test('stacks memory up to a resident size that came a moment apart', () => {
    const timeline = timelineOf(
      [0, 1000].flatMap((at) => [
        { at, values: { heap_live_bytes: 30 } },
        { at: at + 5, values: { rss_bytes: 100 + at } },
      ]),
    );
    const top = breakdownSeries(timeline, timeline.instances[0]).at(-1)!;
    expect(top.samples.map(({ base, value }) => base! + value!)).toEqual([100, 1100]);
  });
});
