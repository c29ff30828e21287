import type { TrendPoint } from '@/lib/model/report';
import type { Evidence } from '../evidence/evidence';
import { isoTime } from '../input/runs';
import { highest, lowest } from '../trend/series';

const TREND_POINTS = 120;

/** The worst instance's level over all its runs, thinned so that peaks and floors stay. */
export function trendOf({ runs, worst }: Evidence): TrendPoint[] {
  const own = runs.filter(({ stream }) => stream.run.instance === worst.stream.run.instance);
  const points = own.flatMap(({ stream, series }, run) =>
    stream.digests.map(({ at }, i) => ({ at, value: series.y[i], run })),
  );
  const bins = points.length <= TREND_POINTS ? points.length : TREND_POINTS / 2 - 1;
  const kept = new Set([0, points.length - 1]);
  for (let bin = 0; bin < bins; bin++) {
    const from = Math.floor((bin * points.length) / bins);
    const values = points
      .slice(from, Math.floor(((bin + 1) * points.length) / bins))
      .map(({ value }) => value);
    kept.add(from + values.indexOf(lowest(values))).add(from + values.indexOf(highest(values)));
  }
  return [...kept]
    .sort((a, b) => a - b)
    .map((index, i, order) => {
      const { at, value, run } = points[index];
      const restart = i > 0 && points[order[i - 1]].run !== run;
      return { at: isoTime(at), value: Math.round(value), ...(restart && { restart }) };
    });
}
