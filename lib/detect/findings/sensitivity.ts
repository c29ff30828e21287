import { siteScale } from '../evidence/scale';
import { seriesWhere } from '../evidence/tracks';
import { kindStreams, type Run } from '../input/runs';
import { SENSITIVITY } from '../thresholds';
import { HOUR, largestFall, span } from '../trend/series';
import { isLongEnough } from '../trend/trend';
import { rateWords, unitOf } from './words';

/**
 * What a healthy verdict could have seen. A steady leak shows once it has gained enough samples or
 * goroutines, and as much as the total swings, in case it shares its line with that load.
 */
export function sensitivityWords(runs: Run[]): string[] {
  const limits = (['heap', 'goroutine'] as const).flatMap((kind) => {
    const streams = kindStreams(runs, kind).filter((each) => isLongEnough(each) && !each.undated);
    if (streams.length === 0) return [];
    const longest = streams.reduce((a, b) => (span(b) > span(a) ? b : a));
    const { quantum, minGain } = siteScale(kind, [longest]);
    const [{ y }] = seriesWhere([longest], () => true);
    const gain = Math.max(minGain, SENSITIVITY.quanta * quantum, largestFall(y));
    return rateWords((gain * HOUR) / span(longest), unitOf(kind));
  });
  if (limits.length === 0) return [];
  return [`A steady leak of over about ${limits.join(', or ')} would have shown.`];
}
