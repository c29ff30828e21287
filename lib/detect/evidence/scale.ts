import type { FindingKind } from '@/lib/model/report';
import type { Stream } from '../input/runs';
import { SIZE } from '../thresholds';
import { samplingBar } from '../trend/sampling';
import { highest, last, median, type Series } from '../trend/series';
import type { Scale } from '../trend/trend';

/** For one of `tests` sites in profiles of this kind. */
export function siteScale(kind: FindingKind, streams: Stream[], tests = 1): Scale {
  const period = highest(streams.map(({ digests }) => last(digests).samplingBytes));
  const quantum = Math.max(period, SIZE.leastQuantum[kind]);
  return { quantum, minGain: SIZE.leastGain[kind], bar: samplingBar(tests) };
}

/** For an exact figure of the whole process. */
export function figureScale(kind: FindingKind, series: Series[]): Scale {
  const bar = samplingBar(1);
  if (kind === 'goroutine') return { quantum: 1, minGain: SIZE.leastGain.goroutine, bar };
  const usual = median(series.map(({ y }) => Math.abs(y[0])));
  const minGain = Math.max(SIZE.leastFigureGain, SIZE.leastFigureShare * usual);
  return { quantum: SIZE.figureQuantum, minGain, bar };
}
