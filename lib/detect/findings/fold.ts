import { isApplication, originOf } from '@/lib/profile/origin';
import type { Evidence } from '../evidence/evidence';
import { waitOf, type Wait } from '../explain/patterns';
import { FOLD, SHARES } from '../thresholds';
import { sum } from '../trend/series';
import { byImportance, formerKeysOf, membersOf, pilesFirst, weightOf, type Cause } from './cause';
import { arePartsOfOne, isInProportion } from './many-parts';
import { beganTogether, isWithin, relationOf } from './relations';
import { shareOf } from './shares';

/** Goroutines of the standard library that stand for a mistake of their own. */
const PRIMARY_WAITS: Wait[] = ['body', 'sql', 'context'];
/** Kinds of goroutine, from the likeliest cause to the likeliest effect of another's being stuck. */
const BLAME_ORDER = ['application', 'io', 'primary', 'waitgroup', 'library', 'writer'] as const;

/**
 * Groups the evidence by cause. Marks are applied first, so an expected site takes with it only
 * what surely follows from it.
 */
export function foldCauses(
  all: Evidence[],
  expectedKeys: ReadonlySet<string> = new Set(),
): { active: Cause[]; expected: Cause[] } {
  const isMarked = (evidence: Evidence): boolean =>
    [evidence.key, ...formerKeysOf(evidence)].some((key) => expectedKeys.has(key));
  const sites = inPrecedence(all.filter(({ frame }) => frame));
  const expected: Cause[] = [];
  let active: Cause[] = [];
  for (const each of sites.filter(isMarked))
    if (!join(expected, each)) expected.push(causeOf(each));
  for (const each of sites.filter((evidence) => !isMarked(evidence))) {
    const isOwn = active.some(({ lead }) => lead.key === each.key);
    if (!isOwn && join(expected, each, { surely: true })) continue;
    if (!join(active, each)) active.push(causeOf(each));
  }
  active = mergeParts(active).sort(byImportance);
  for (const total of inPrecedence(all.filter(({ frame }) => !frame))) {
    if (isMarked(total)) expected.push(causeOf(total));
    else if (!joinTotal(total, active, expected)) active.push(causeOf(total));
  }
  return { active: pilesFirst(active.sort(byImportance)), expected: expected.sort(byImportance) };
}

function causeOf(lead: Evidence): Cause {
  return { verdict: lead.verdict, lead, related: [] };
}

/** Causes come before their effects, so that each effect finds its cause among the earlier ones. */
function inPrecedence(all: Evidence[]): Evidence[] {
  const isOwn = ({ frame }: Evidence): boolean => !!frame && originOf(frame).origin === 'own';
  const byWeight = (a: Evidence, b: Evidence): number =>
    isWithin(weightOf(a) / weightOf(b), FOLD.equalRates)
      ? Number(isOwn(b)) - Number(isOwn(a)) ||
        (a.frame?.function ?? '').localeCompare(b.frame?.function ?? '')
      : weightOf(b) - weightOf(a);
  return all
    .map((evidence) => ({ evidence, rank: precedence(evidence) }))
    .sort(
      (a, b) =>
        a.rank.map((value, i) => value - b.rank[i]).find((gap) => gap !== 0) ??
        byWeight(a.evidence, b.evidence),
    )
    .map(({ evidence }) => evidence);
}

function blameOf({ frame, stacks }: Evidence): (typeof BLAME_ORDER)[number] {
  const wait = stacks[0] && waitOf(stacks[0]);
  if (wait === 'writer') return wait;
  if (frame && !isApplication(frame)) return PRIMARY_WAITS.includes(wait) ? 'primary' : 'library';
  return wait === 'io' || wait === 'waitgroup' ? wait : 'application';
}

function precedence(evidence: Evidence): number[] {
  const { verdict, kind, worst } = evidence;
  return [
    verdict === 'leak' ? 0 : 1,
    kind === 'goroutine' ? BLAME_ORDER.indexOf(blameOf(evidence)) : BLAME_ORDER.length,
    // After a release, the line to show is the new one.
    -worst.stream.t[0] * Number(worst.stream.run.restart !== null),
  ];
}

function join(causes: Cause[], evidence: Evidence, { surely = false } = {}): boolean {
  const sameKey = causes.find((cause) => membersOf(cause).some(({ key }) => key === evidence.key));
  for (const cause of sameKey ? [sameKey] : causes) {
    const relation = membersOf(cause)
      .map((member) => relationOf(member, evidence))
      .find((found) => found && !(surely && found.isGuess));
    if (!relation) continue;
    cause.related.push({ evidence, relation: relation.text });
    return true;
  }
  return false;
}

/** A cause that gains a part may then take in one that it had passed over, so this repeats. */
function mergeParts(causes: Cause[]): Cause[] {
  for (const [index, cause] of causes.entries()) {
    const other = causes.slice(index + 1).find((each) => arePartsOfOne(cause, each));
    if (!other) continue;
    const relation = 'began at the same time, and may be another part of the same leak';
    cause.related.push(...membersOf(other).map((evidence) => ({ evidence, relation })));
    return mergeParts(causes.filter((each) => each !== other));
  }
  return causes;
}

/** Growth with no site goes to the cause that explains it. False when it stands by itself. */
function joinTotal(total: Evidence, active: Cause[], expected: Cause[]): boolean {
  const add = (cause: Cause | undefined, relation: string): boolean =>
    !!cause?.related.push({ evidence: total, relation });
  const same = `total ${total.kind === 'native' ? 'native memory' : total.kind} growth, which includes this finding`;
  const share = (cause: Cause): number =>
    shareOf(membersOf(cause), total.kind, total.worst.stream.run, total.growth!.start) ?? 0;
  const holds = (cause: Cause): boolean => membersOf(cause).some(({ kind }) => kind === total.kind);
  const isFirm = ({ verdict }: Cause): boolean => verdict === 'leak' || total.verdict !== 'leak';

  if (sum(expected.map(share)) >= SHARES.most) return add(expected.find(holds), same);
  if (add(active.filter(holds).find(isFirm), same)) return true;
  // The exact figure proves the leak, and the profiles say where it is.
  const placed = active.find((cause) => holds(cause) && share(cause) >= SHARES.places);
  if (placed) {
    placed.verdict = 'leak';
    return add(placed, same);
  }
  if (total.kind === 'goroutine') return false;
  const owns = ({ lead }: Cause): boolean =>
    (lead.kind === 'goroutine' || total.kind === 'native') && beganTogether(lead, total);
  const relation =
    total.kind === 'heap'
      ? 'heap that grows with these goroutines'
      : 'memory outside Go that grows along with this finding';
  const owner = active.find((cause) => owns(cause) && (isFirm(cause) || cause.lead.frame));
  if (owner && total.verdict === 'leak') owner.verdict = 'leak';
  const marked = expected.find((cause) => owns(cause) && isInProportion(cause.lead, total));
  return add(owner ?? marked, relation);
}
