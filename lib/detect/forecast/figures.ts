import type { Metrics } from '@/lib/profile/metrics';
import type { Digest } from '../input/digest';
import { indexAt, last, seriesOf, slice, span, tabulate, type Series } from '../trend/series';
import { TUNING } from './tuning';

/** Reads one figure of the whole process from a snapshot that has it. */
export type DigestFigure = (digest: Digest) => number | undefined;

export function metric(name: keyof Metrics): DigestFigure {
  return ({ metrics }) => metrics[name];
}

/** A profile of changes, as from `?seconds=`, holds no level. */
export function total(kind: Digest['kind'], type: string): DigestFigure {
  return (each) =>
    each.kind === kind && !each.deltaTypes?.includes(type) ? each.totals[type] : undefined;
}

/** What Go has mapped and not given back. GOMEMLIMIT is a limit on this. */
export const heldByGo: DigestFigure = ({
  metrics: { sys_bytes: mapped, heap_released_bytes: released },
}) => (mapped === undefined || released === undefined ? undefined : mapped - released);

/** One value for each time, so that a figure which two snapshots give counts once. */
export function seriesFrom(digests: Digest[], figure: DigestFigure): Series {
  const t: number[] = [];
  const y: number[] = [];
  for (const digest of digests) {
    const value = figure(digest);
    if (value === undefined || digest.at === t.at(-1)) continue;
    t.push(digest.at);
    y.push(value);
  }
  return seriesOf(t, y);
}

/** The series, if it has enough points and did not stop coming in the first half of the snapshots. */
export function usable(digests: Digest[], series: Series): Series | undefined {
  const middle = (digests[0].at + last(digests).at) / 2;
  return series.t.length >= TUNING.fewestPoints && last(series.t) >= middle ? series : undefined;
}

export function gain({ y }: Series): number {
  return y.length > 0 ? last(y) - y[0] : 0;
}

/** The last `share` of the series by time, with enough points for a fit. */
export function lastPart(series: Series, share: number): Series {
  const from = indexAt(series, last(series.t) - share * span(series));
  return slice(series, Math.max(0, Math.min(from, series.t.length - TUNING.fewestPoints)));
}

/** The level at `time`, on the line between its neighbours. Beyond the ends it is the end's. */
export function levelAt(series: Series, time: number): number {
  const { t, y } = series;
  const i = indexAt(series, time);
  if (i === 0 || t[i] <= time) return y[i];
  return y[i - 1] + ((y[i] - y[i - 1]) * (time - t[i - 1])) / (t[i] - t[i - 1]);
}

/** At each point, the highest level so far. */
export function highWater({ t, y }: Series): Series {
  let most = -Infinity;
  return { t, y: y.map((level) => (most = Math.max(most, level))) };
}

/** A counter's rate between each two points, dated midway. */
export function ratesOf({ t, y }: Series): Series {
  return {
    t: tabulate(t.length - 1, (i) => (t[i] + t[i + 1]) / 2),
    y: tabulate(t.length - 1, (i) => (y[i + 1] - y[i]) / (t[i + 1] - t[i])),
  };
}
