/** Goroutines that something else has already called leaked. */
import { isAllLeaked } from '@/lib/profile/kinds';
import { plural } from '@/lib/util/display';
import { newestDump, streamsOf, type Run, type Stream } from '../../input/runs';
import type { Evidence } from '../evidence';
import { gather, linesOf, type StandingGroup } from './sighting';

/** The runtime has proved that these can never run again. */
export function examineLeakMarks(streams: Stream[]): Evidence[] {
  const sightings = streams.flatMap((stream) => {
    const [{ catalog, kind }] = stream.digests;
    const isLeaked = (source: number): boolean => catalog.variant(source).leaked === true;
    // Only dumps carry the mark, unless the whole profile is of leaks.
    const newest = isAllLeaked(kind) ? stream.digests.at(-1) : newestDump(stream.run);
    return (newest ? linesOf(newest, isLeaked) : []).map((group): StandingGroup => ({
      stream,
      group,
      basis: 'state',
      grounds: [
        `The Go runtime has proved that ${plural(group.amount, 'goroutine')} here can never run again: no running goroutine can reach the channel or lock that blocks them.`,
      ],
    }));
  });
  return gather('goroutine', sightings, streams, 'leak').map((each) => ({
    ...each,
    isProved: true,
  }));
}

/** A test's leak check lists only what the test left behind, so every goroutine in it counts. */
export function examineLeakChecks(runs: Run[]): Evidence[] {
  const streams = streamsOf(runs, ({ isLeakCheck }) => !!isLeakCheck);
  const sightings = streams.flatMap((stream) =>
    stream.digests.flatMap((digest) =>
      linesOf(digest).map((group): StandingGroup => ({
        stream,
        group,
        basis: 'test',
        grounds: [
          `A test's leak check found ${plural(group.amount, 'goroutine')} here after the test had ended.`,
          'Either the code cannot stop these goroutines, or the test forgot to stop them.',
        ],
      })),
    ),
  );
  return gather('goroutine', sightings, streams);
}
