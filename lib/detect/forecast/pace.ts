import { indexAt, last, line, mean, seriesOf, slice, span, type Series } from '../trend/series';
import { lastPart, levelAt } from './figures';
import { TUNING } from './tuning';

/** A straight line that ends at `level`. The rate and its standard error are for a millisecond. */
export interface GrowthPace {
  level: number;
  rate: number;
  error: number;
  /** The standard deviation about the line. */
  scatter: number;
}

/**
 * The pace to expect from here on, and the level at `now`. The whole series gives the steadier
 * figure, but its first half may hold a start-up. So the later half takes over by degrees, as it
 * differs by more than its own scatter explains.
 */
export function paceOf(series: Series, now: number): GrowthPace {
  const whole = fit(series, now);
  const late = fit(lastPart(series, 1 / 2), now);
  const change = late.rate - whole.rate;
  const weight = change ** 2 / (change ** 2 + (TUNING.changeErrors * late.error) ** 2 || 1);
  const mix = (of: keyof GrowthPace): number => whole[of] + weight * (late[of] - whole[of]);
  return (
    surge(series, now) ?? {
      level: late.level,
      scatter: late.scatter,
      rate: mix('rate'),
      error: mix('error'),
    }
  );
}

/** The mean time and level of each stretch that has points. */
function averaged(series: Series): Series {
  const { length } = series.t;
  if (length <= TUNING.stretches) return series;
  const parts: Series[] = [];
  for (let i = 1, from = 0; i <= TUNING.stretches; i++) {
    const end = series.t[0] + (i * span(series)) / TUNING.stretches;
    const to = i === TUNING.stretches ? length : indexAt(series, end);
    if (to > from) parts.push(slice(series, from, to));
    from = to;
  }
  return seriesOf(
    parts.map(({ t }) => mean(t)),
    parts.map(({ y }) => mean(y)),
  );
}

/**
 * A leak adds up random gains, for which the chord from end to end is the best slope. It is also
 * fair to a map that doubles. Load adds scatter that does not last, for which least squares is
 * best. Real series have both, so the two lines are averaged. For scatter s about the line over a
 * time T, the slope's error is sqrt(6) s / T in the first case, and about half that in the second.
 */
function fit(series: Series, now: number): GrowthPace {
  const points = averaged(series);
  const { slope, squares } = line(points);
  const rate = (slope + (last(points.y) - points.y[0]) / span(points)) / 2;
  const scatter = Math.sqrt(squares / Math.max(1, points.t.length - 2));
  const [time, level] = [points.t, points.y].map((values) => (last(values) + mean(values)) / 2);
  return {
    level: level + rate * (now - time),
    rate,
    scatter,
    error: (Math.sqrt(6) * scatter) / span(points),
  };
}

/**
 * A leak that has sped up lately, which days of slower growth would hide. Every quarter of the
 * stretch must outpace all earlier stretches as long as it, so neither one step nor a tooth like
 * the earlier ones counts.
 */
function surge(series: Series, now: number): GrowthPace | null {
  const end = last(series.t);
  const rateBefore = (time: number, length: number): number =>
    (levelAt(series, time) - levelAt(series, time - length)) / length;
  for (let parts = 4; parts <= series.t.length; parts *= 2) {
    const length = span(series) / parts;
    const recent = slice(series, indexAt(series, end - length));
    if (recent.t.length < TUNING.stretches) break;
    let fastest = 0;
    for (let i = 2; i < parts; i++)
      fastest = Math.max(fastest, rateBefore(end - i * length, length));
    const quarters = [0, 1, 2, 3].map((i) => rateBefore(end - (i * length) / 4, length / 4));
    if (Math.min(...quarters) > TUNING.surgeFactor * fastest) return fit(recent, now);
  }
  return null;
}
