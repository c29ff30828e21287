/**
 * Whether runs keep growing with their age, one after another. Each run is one measurement of the
 * late slope. Pods that run side by side share their load, so only generations count as independent.
 */
import { DAY } from '@/lib/util/units';
import { HISTORY, RESTARTS, RUNS } from '../../thresholds';
import { highest, indexAt, last, line, lowest, mean, median, slice } from '../series';
import { span, sum, type Series } from '../series';
import { withoutRhythm } from './rhythm';

export interface Ageing {
  /** For each millisecond. */
  rate: number;
  generations: number;
  /** The runs start at one hour of the day, and gain less than the day's rhythm moves them. */
  mayBeRhythm: boolean;
  /** Indexes of the runs that have it. */
  runs: number[];
}

interface Measured {
  index: number;
  raw: Series;
  /** Without the daily and weekly rhythm. */
  calm: Series;
  /** The time that the late slope is taken over, and what that slope adds in it. */
  length: number;
  gain: number;
}

export function ageingOf(series: Series[], minGain: number): Ageing | null {
  const all = withoutRhythm(series)
    .map((calm, index): Measured => {
      const late = from(calm, HISTORY.lateFrom);
      const length = span(late);
      return { index, raw: series[index], calm, length, gain: line(late).slope * length };
    })
    .sort((a, b) => a.raw.t[0] - b.raw.t[0]);
  // A regression makes earlier runs unlike later ones, so ever shorter ends are tried.
  const candidates: { runs: Measured[]; score: number }[] = [];
  for (let count = all.length; count >= HISTORY.fewestGenerations;) {
    const runs = grown(all.slice(-count));
    candidates.push({ runs, score: scoreOf(runs, all, minGain) });
    count = Math.floor(count * HISTORY.shrink);
  }
  const [best] = candidates.filter(({ score }) => score >= 1).sort((a, b) => b.score - a.score);
  return best ? extentOf(best.runs, all) : null;
}

function from(series: Series, share: number): Series {
  return slice(series, indexAt(series, series.t[0] + share * span(series)));
}

/** Leaves out runs that are far shorter than the rest, and so mostly warm-up. */
function grown(runs: Measured[]): Measured[] {
  const least = HISTORY.lateFrom * median(runs.map(({ raw }) => span(raw)));
  return runs.filter(({ raw }) => raw.t.length >= HISTORY.fewestPoints && span(raw) >= least);
}

function generationsOf(runs: Measured[]): number {
  const length = highest(runs.map(({ raw }) => last(raw.t))) - runs[0].raw.t[0];
  return Math.min(runs.length, Math.round(length / mean(runs.map(({ raw }) => span(raw)))));
}

function rateOf(runs: Measured[]): number {
  return sum(runs.map(({ gain }) => gain)) / sum(runs.map(({ length }) => length));
}

function scatterOf(runs: Measured[], rate: number): number {
  return Math.sqrt(sum(runs.map((run) => (run.gain - rate * run.length) ** 2)) / (runs.length - 1));
}

/** Student's t as a multiple of its bar, or 0 where the runs are not those of a leak. */
function scoreOf(runs: Measured[], all: Measured[], minGain: number): number {
  const generations = runs.length > 0 ? generationsOf(runs) : 0;
  if (generations < HISTORY.fewestGenerations) return 0;
  const rate = rateOf(runs);
  const lifeGain = rate * mean(runs.map(({ raw }) => span(raw)));
  const level = median(runs.map(({ raw }) => mean(raw.y)));
  if (lifeGain < Math.max(minGain, HISTORY.leastShare * level)) return 0;
  const earlyRate = mean(
    runs.map(({ calm }) => {
      const middle = indexAt(calm, calm.t[0] + span(calm) / 2);
      return line(from(slice(calm, 0, middle + 1), 2 * HISTORY.startUpShare)).slope;
    }),
  );
  if (rate < RESTARTS.warmUpPace * earlyRate) return 0;
  if (takenBack(runs, all) < HISTORY.takenBack * lifeGain) return 0;
  const t = (rate * mean(runs.map(({ length }) => length))) / scatterOf(runs, rate);
  const bar = HISTORY.bar + HISTORY.barForFew / (generations - 1) ** 1.5;
  return (t * Math.sqrt(generations)) / bar;
}

/** A restart takes back what has leaked. What the load needs is there again after the start-up. */
function takenBack(runs: Measured[], all: Measured[]): number {
  const drops = runs.flatMap(({ raw }) => {
    const distance = (other: Measured): number => Math.abs(other.raw.t[0] - last(raw.t));
    const { raw: next } = all.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    if (next.t[0] < raw.t[0] + span(raw) / 2) return [];
    const started = indexAt(next, next.t[0] + HISTORY.startUpShare * span(raw));
    return last(raw.y) - next.y[started];
  });
  return mean(drops);
}

/** From the first run that has it, to the last unless the later ones clearly do not. */
function extentOf(proving: Measured[], all: Measured[]): Ageing {
  const half = rateOf(proving) / 2;
  // The stretch that gains most beyond half the rate. No one run counts for more than its length.
  let [first, end, start, total, most] = [0, 0, 0, 0, 0];
  for (const [i, { gain, length }] of all.entries()) {
    if (total <= 0) [start, total] = [i, 0];
    total += Math.max(-half * length, Math.min(half * length, gain - half * length));
    if (total > most) [first, end, most] = [start, i + 1, total];
  }
  const within = grown(all.slice(first, end));
  const core = within.length >= HISTORY.fewestGenerations ? within : proving;
  const rate = rateOf(core);
  const later = all.slice(end).filter(({ length }) => length > 0);
  const shortfall = mean(later.map(({ gain, length }) => rate * length - gain));
  const isGone =
    later.length > 0 &&
    rateOf(later) < RUNS.samePace * rate &&
    shortfall * Math.sqrt(generationsOf(later)) > RUNS.knownLeakBar * scatterOf(core, rate);
  const runs = all.slice(first, isGone ? end : all.length).map(({ index }) => index);
  return { rate, generations: generationsOf(core), mayBeRhythm: mayBeRhythm(core, rate), runs };
}

/** Where age and the time of day go together, a slow warm-up under a wave fits as a line does. */
function mayBeRhythm(runs: Measured[], rate: number): boolean {
  // The first runs may begin where the figures do, and not where the process did.
  const started = runs.filter(({ raw }) => raw.t[0] > runs[0].raw.t[0]);
  const angles = started.map(({ raw }) => (2 * Math.PI * raw.t[0]) / DAY);
  const agreement = Math.hypot(mean(angles.map(Math.sin)), mean(angles.map(Math.cos)));
  const swings = runs.map(({ raw, calm }) => {
    const rhythm = raw.y.map((level, i) => level - calm.y[i]);
    return highest(rhythm) - lowest(rhythm);
  });
  const lifeGain = rate * mean(runs.map(({ raw }) => span(raw)));
  return agreement >= HISTORY.sameHour && lifeGain < median(swings);
}
