/** A bloated process beside a fresh one, or beside its peers. */
import type { FindingKind } from '@/lib/model/report';
import { formatBytes, plural } from '@/lib/util/display';
import type { Digest } from '../../input/digest';
import { mostUnlisted } from '../../input/moments';
import type { Stream } from '../../input/runs';
import { STANDING } from '../../thresholds';
import { last, sum } from '../../trend/series';
import type { Evidence } from '../evidence';
import { isPool } from './piles';
import { functionsOf, gather, keyOf, type StandingGroup } from './sighting';

interface Capture {
  stream: Stream;
  digest: Digest;
  total: number;
}

export function examinePeers(kind: FindingKind, streams: Stream[]): Evidence[] {
  const captures = streams
    .flatMap((stream) => lastOfEachProcess(stream).map((digest) => ({ stream, digest })))
    .filter(({ digest }) => !digest.isExcerpt)
    .map((each): Capture => ({ ...each, total: sum(each.digest.values) }))
    .sort((a, b) => a.total - b.total);
  const [lean, ...others] = captures;
  if (others.length === 0) return [];
  const levels = new Map(functionsOf(lean.digest).map((group) => [keyOf(group), group.amount]));
  const sightings = others.flatMap((capture) => {
    const { stream, digest, total } = capture;
    // A listing without callers blames other lines than a profile does.
    if (!digest.omitted?.callers !== !lean.digest.omitted?.callers) return [];
    const least = Math.max(STANDING.leastExcess[kind], STANDING.excessShare * total);
    return functionsOf(digest).flatMap((group): StandingGroup[] => {
      const level = levels.get(keyOf(group)) ?? mostUnlisted(lean.digest);
      const isBloated = group.amount - level >= least && group.amount >= STANDING.factor * level;
      if (!isBloated || isPool(group)) return [];
      const grounds = groundsOf(kind, level, levels.has(keyOf(group)), capture, lean);
      return [{ stream, group, grounds, basis: 'state', base: lean.digest }];
    });
  });
  return gather(kind, sightings, streams);
}

/** Goroutine profiles have no counter. Where there is nothing else, a collapse may be a restart. */
function lastOfEachProcess({ digests, run }: Stream): Digest[] {
  const newest = last(digests);
  if (run.digests.some(({ kind }) => kind !== 'goroutine')) return [newest];
  const largest = digests.reduce((a, b) => (sum(b.values) >= sum(a.values) ? b : a));
  const isSameProcess = newest.waits && newest.waits.newestId >= (largest.waits?.newestId ?? 0);
  return largest === newest || isSameProcess ? [newest] : [largest, newest];
}

function groundsOf(
  kind: FindingKind,
  level: number,
  isListed: boolean,
  bloated: Capture,
  lean: Capture,
): string[] {
  const figure = kind === 'goroutine' ? plural(level, 'goroutine') : formatBytes(level);
  const has = level === 0 ? 'none' : isListed ? figure : `at most ${figure}`;
  const [{ run }, { run: other }] = [bloated.stream, lean.stream];
  if (run === other) {
    return [
      `A later snapshot has ${has} in this function.`,
      'If the process restarted between the two snapshots, these goroutines built up while it ran. If it did not restart, they ended by themselves and are not a leak.',
    ];
  }
  if (run.instance !== other.instance) {
    return [
      `${other.instance ? `The instance ${other.instance}` : 'Another instance'} has ${has} in this function.`,
      'The difference may not be a leak if the two instances do different work.',
    ];
  }
  const which = lean.digest.at > bloated.digest.at ? 'After a restart' : 'In an earlier run';
  return [
    `${which}, the process had ${has} in this function.`,
    'This suggests that the amount builds up while the process runs. A cache that is filling would look the same.',
  ];
}
