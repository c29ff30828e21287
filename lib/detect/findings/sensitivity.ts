import { HOUR } from '@/lib/util/units';
import { processSeries, processStreams } from '../evidence/process';
import { figureScale, siteScale } from '../evidence/scale';
import { totalSeries } from '../evidence/tracks';
import { isFromPrometheus, kindStreams, type Run } from '../input/runs';
import { HISTORY, SENSITIVITY } from '../thresholds';
import { highest, largestFall, median, span } from '../trend/series';
import { isLongEnough } from '../trend/trend';
import { rateWords, unitOf } from './words';

/**
 * What a healthy verdict could have seen. A steady leak shows once it has gained enough samples or
 * goroutines, and as much as the total swings, in case it shares its line with that load.
 */
export function sensitivityWords(runs: Run[]): string[] {
  const limits = (['heap', 'goroutine'] as const).flatMap((kind) => {
    const streams = kindStreams(runs, kind).filter((each) => isLongEnough(each) && !each.undated);
    if (streams.length === 0) return figureLimit(kind, runs);
    const longest = streams.reduce((a, b) => (span(b) > span(a) ? b : a));
    const { quantum, minGain } = siteScale(kind, [longest]);
    const { y } = totalSeries(longest);
    const gain = Math.max(minGain, SENSITIVITY.quanta * quantum, largestFall(y));
    return rateWords((gain * HOUR) / span(longest), unitOf(kind));
  });
  if (limits.length === 0) return [];
  return [`A steady leak faster than about ${limits.join(' or ')} would have been detected.`];
}

/** The same from Prometheus' totals, which hold all of the load. */
function figureLimit(kind: 'heap' | 'goroutine', runs: Run[]): string[] {
  const streams = processStreams(kind, runs).filter(
    (each) => isLongEnough(each) && each.digests.some(isFromPrometheus),
  );
  if (streams.length === 0) return [];
  const series = streams.map(({ run }) => processSeries(kind, run)!);
  // The usual run, since one long run of an old release says little of today's.
  const length = median(series.map(span));
  const fall = highest(series.map(({ y }) => largestFall(y)));
  const gain = Math.max(figureScale(kind, series).minGain, HISTORY.leakSwings * fall);
  return [rateWords((gain * HOUR) / length, unitOf(kind))];
}
