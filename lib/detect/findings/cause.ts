import { isApplication } from '@/lib/profile/origin';
import { HOUR } from '@/lib/util/units';
import { inBytes, type Evidence } from '../evidence/evidence';
import { findingKey } from '../input/catalog';
import { sum } from '../trend/series';

/** One cause: the evidence that leads it, and what else it explains. */
export interface Cause {
  verdict: Evidence['verdict'];
  lead: Evidence;
  related: { evidence: Evidence; relation: string }[];
}

export function membersOf({ lead, related }: Cause): Evidence[] {
  return [lead, ...related.map(({ evidence }) => evidence)];
}

/** The memory at stake: bytes an hour, or for a single snapshot its bytes. */
export function weightOf({ kind, growth, amount }: Evidence): number {
  return inBytes(kind, growth ? growth.rate * HOUR : amount);
}

/** Leaks before suspects, then a known line before none, then by the memory at stake. */
export function byImportance(a: Cause, b: Cause): number {
  const weight = (cause: Cause): number =>
    sum(membersOf(cause).map((each) => (each.frame || each === cause.lead ? weightOf(each) : 0)));
  return (
    a.verdict.localeCompare(b.verdict) ||
    Number(!a.lead.frame) - Number(!b.lead.frame) ||
    weight(b) - weight(a)
  );
}

/**
 * Goroutines hold heap, and their waits say more than a size does. So among the suspects that no
 * trend backs, piles take the first places. `causes` is in order of importance.
 */
export function pilesFirst(causes: Cause[]): Cause[] {
  const isStanding = ({ lead, verdict }: Cause): boolean =>
    verdict === 'suspect' && lead.standing?.basis === 'state';
  const isPile = ({ lead }: Cause): number => Number(lead.kind === 'goroutine');
  const standing = causes.filter(isStanding).sort((a, b) => isPile(b) - isPile(a));
  return causes.map((cause) => (isStanding(cause) ? standing.shift()! : cause));
}

/**
 * The keys that the same growth has when it is blamed on a deeper frame: the largest line under a
 * caller, or the library that waits for its caller. Marks and links made then still apply.
 */
export function formerKeysOf({ key, kind, parts, stacks }: Evidence): string[] {
  const deepest = stacks[0]?.frames.find(isApplication);
  const keys = [parts?.[0]?.key, deepest && findingKey(kind, deepest)];
  return [...new Set(keys.filter((each) => each !== undefined))].filter((each) => each !== key);
}
