import { ALL_LEAKED_KINDS } from '@/lib/profile/kinds';
import { FINDING_KINDS } from '@/lib/model/report';
import { groupBy } from '@/lib/util/collections';
import { kindStreams, type Run } from '../../input/runs';
import type { Evidence, Settled } from '../evidence';
import { haveBeenWatched } from '../watched';
import { examineChanges } from './changes';
import { examineLeakChecks, examineLeakMarks } from './marks';
import { examinePeers } from './peers';
import { examinePiles } from './piles';
import { examineSize } from './size';

/** Adds what snapshots show by themselves to `grown`, which is the evidence of trends. */
export function withStanding(grown: Evidence[], runs: Run[], settled: Settled[]): Evidence[] {
  const goroutines = kindStreams(runs, 'goroutine');
  const suspects = [
    ...examineLeakChecks(runs),
    ...examinePiles(goroutines, settled),
    ...FINDING_KINDS.flatMap((kind) => {
      const streams = kindStreams(runs, kind);
      if (haveBeenWatched(streams)) return [];
      const bySize = kind === 'goroutine' ? [] : examineSize(kind, streams);
      return [...examineChanges(kind, runs), ...examinePeers(kind, streams), ...bySize];
    }),
  ];
  const found = [
    ...grown,
    ...ALL_LEAKED_KINDS.flatMap((kind) => examineLeakMarks(kindStreams(runs, kind))),
    ...examineLeakMarks(goroutines),
  ];
  const covers = (each: Evidence, { key }: Evidence): boolean =>
    each.key === key || !!each.parts?.some((part) => part.key === key);
  const merged = [...groupBy(suspects, ({ key, frame }) => `${key} ${frame?.line}`).values()].map(
    merge,
  );
  // Growth says more, so it leads, and keeps the facts of a pile. Doubts about size alone do not apply.
  return [
    ...found.map((each) => {
      const piles = merged.filter((pile) => pile.kind === 'goroutine' && covers(each, pile));
      return { ...each, grounds: [...each.grounds, ...piles.flatMap(({ grounds }) => grounds)] };
    }),
    ...merged.filter((suspect) => !found.some((each) => covers(each, suspect))),
  ];
}

/** One line that is suspect in several ways. The first way gives the figures. */
function merge([first, ...others]: Evidence[]): Evidence {
  const same = others.filter(({ worst }) => worst.stream.run === first.worst.stream.run);
  const base = [first, ...same].find(({ standing }) => standing?.base)?.standing?.base;
  return {
    ...first,
    grounds: [...first.grounds, ...same.map(({ grounds }) => grounds[0])],
    standing: { ...first.standing!, base },
  };
}
