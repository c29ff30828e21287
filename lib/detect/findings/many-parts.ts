/**
 * One leaked thing of a real server, such as a time series or a connection, is built by several
 * goroutines whose stacks share no frame. No test of the series can tell its parts from separate
 * leaks. But a leak that already has many parts is likelier to have more than to have company.
 */
import { repositoryOf } from '@/lib/profile/dependency-paths';
import { isApplication, packageOf } from '@/lib/profile/origin';
import type { Evidence } from '../evidence/evidence';
import { FOLD } from '../thresholds';
import { membersOf, type Cause } from './cause';
import { beganTogether, framesOf, paceRatio } from './relations';

export function arePartsOfOne(cause: Cause, other: Cause): boolean {
  const [own, others] = [cause, other].map(membersOf);
  const isTogether = own.some((a) => others.some((b) => beganTogether(a, b)));
  if (!hasManyParts([...own, ...others]) || !isTogether) return false;
  if (!isInProportion(cause.lead, other.lead)) return false;
  const [first, second] = [cause, other].map(repositoriesOf);
  return first.length === 0 || second.length === 0 || first.some((each) => second.includes(each));
}

function hasManyParts(members: Evidence[]): boolean {
  const sites = members.flatMap(({ parts, frame }) => parts?.map((p) => p.frame) ?? frame!);
  return new Set(sites.filter(isApplication).map((site) => site.function)).size >= FOLD.manyParts;
}

/** Each leaked thing has a whole number of goroutines, and a goroutine holds only so much heap. */
export function isInProportion(lead: Evidence, follower: Evidence): boolean {
  const ratio = paceRatio(lead, follower);
  if (lead.kind !== 'goroutine') return lead.kind === follower.kind;
  if (follower.kind !== 'goroutine') return ratio <= FOLD.mostBytesPerGoroutine;
  const times = Math.max(ratio, 1 / ratio);
  return Math.abs(times - Math.round(times)) <= (FOLD.oneForOne - 1) * times;
}

function repositoriesOf(cause: Cause): string[] {
  const frames = membersOf(cause).flatMap(framesOf).filter(isApplication);
  return [...new Set(frames.map((frame) => repositoryOf(packageOf(frame.function))))];
}
