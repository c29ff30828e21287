/**
 * The part of a level that goes with the time of day and the day of the week. It is fitted over all
 * runs at once, beside a warm-up and a line in the process's age: load goes on through a restart,
 * and those two start again.
 */
import { DAY } from '@/lib/util/units';
import { HISTORY } from '../../thresholds';
import { dot, highest, last, lowest, mean, median, span, type Series } from '../series';

type Term = (time: number, age: number) => number;

/** Of the points' count. It keeps terms that cannot be told apart from growing without bound. */
const RIDGE = 1e-5;

/** The same runs with that part taken out. */
export function withoutRhythm(runs: Series[]): Series[] {
  const range = ({ y }: Series): number => highest(y) - lowest(y);
  const long = runs.filter(({ t }) => t.length >= HISTORY.fewestPoints);
  const usual = median(long.map(range));
  const sample = long.filter((run) => range(run) <= HISTORY.outlierRange * usual).map(evenly);
  if (sample.length === 0) return runs;
  const length = highest(runs.map(({ t }) => last(t))) - lowest(runs.map(({ t }) => t[0]));
  const waves = [
    ...harmonics(DAY, HISTORY.harmonics),
    ...harmonics(7 * DAY, length >= 14 * DAY ? HISTORY.harmonics : 0),
  ];
  const life = median(sample.map(span));
  const column = (term: Term): Float64Array =>
    centred(sample.map(({ t }) => t.map((time) => term(time, time - t[0]))));
  const target = centred(sample.map(({ y }) => y));
  const columns = [...waves, (_: number, age: number) => age / life].map(column);
  const [{ sizes }] = HISTORY.warmUpShares
    .map((share) => column((_, age) => Math.exp(-age / (share * life))))
    .map((warmUp) => leastSquares(target, [...columns, warmUp]))
    .sort((a, b) => b.explained - a.explained);
  const rhythm = (time: number): number =>
    waves.reduce((total, wave, i) => total + sizes[i] * wave(time, 0), 0);
  return runs.map(({ t, y }) => ({ t, y: y.map((level, i) => level - rhythm(t[i])) }));
}

function harmonics(period: number, count: number): Term[] {
  return Array.from({ length: count }, (_, i) => (2 * Math.PI * (i + 1)) / period).flatMap(
    (speed): Term[] => [(time) => Math.sin(speed * time), (time) => Math.cos(speed * time)],
  );
}

/** The last day is read far more closely than the rest, and must not outweigh it. */
function evenly({ t, y }: Series): Series {
  const cell = (i: number): number => Math.floor(t[i] / HISTORY.evenStepMs);
  const isKept = (_: number, i: number): boolean => i === 0 || cell(i) !== cell(i - 1);
  return { t: t.filter(isKept), y: y.filter(isKept) };
}

/** End to end, each less its own mean, so that every run may have a level of its own. */
function centred(parts: Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((total, { length }) => total + length, 0));
  let at = 0;
  for (const part of parts) {
    const middle = mean(part);
    for (const value of part) all[at++] = value - middle;
  }
  return all;
}

/** Solves the normal equations by Gauss-Jordan. They are positive definite, so it needs no pivots. */
function leastSquares(
  target: Float64Array,
  columns: Float64Array[],
): { sizes: number[]; explained: number } {
  const aims = columns.map((column) => dot(column, target));
  const rows = columns.map((a, i) => [
    ...columns.map((b, j) => dot(a, b) + (i === j ? RIDGE * target.length : 0)),
    aims[i],
  ]);
  for (const [i, pivot] of rows.entries()) {
    for (const row of rows) {
      const share = row === pivot ? 0 : row[i] / pivot[i];
      pivot.forEach((value, j) => (row[j] -= share * value));
    }
  }
  const sizes = rows.map((row, i) => last(row) / row[i]);
  return { sizes, explained: sizes.reduce((total, size, i) => total + size * aims[i], 0) };
}
