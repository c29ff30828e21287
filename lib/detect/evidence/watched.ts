import { lineages, type Stream } from '../input/runs';
import { DATA, RESTARTS } from '../thresholds';
import { span, sum } from '../trend/series';
import { isLongEnough } from '../trend/trend';

/** Whether a leak would have had the chance to show: in one run, or in short runs together. */
export function haveBeenWatched(all: Stream[]): boolean {
  const streams = all.filter(({ digests }) => digests.some((each) => !each.isExcerpt));
  const steps = ({ t }: Stream): number =>
    t.length >= RESTARTS.fewestSnapshots ? t.length - 1 : 0;
  const isEnough = (own: Stream[]): boolean => sum(own.map(span)) >= DATA.healthMs;
  return (
    streams.some((stream) => isLongEnough(stream) && isEnough([stream])) ||
    lineages(streams)
      .map((chain) => chain.map((i) => streams[i]))
      .some((chain) => sum(chain.map(steps)) >= DATA.pooledIntervals && isEnough(chain))
  );
}
