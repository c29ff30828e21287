import type { Diagnosis, PatternId } from '@/lib/advice';
import type { Finding } from '@/lib/model/report';
import type { CodeReading } from './facts/words';

/** A dump's waits or the runtime's mark can rule these out, which no code can undo. */
const JUDGED_BY_PROFILES: PatternId[] = [
  'blocked-send',
  'blocked-receive',
  'waitgroup-never-done',
  'mutex-never-unlocked',
  'cond-never-signalled',
  'endless-loop',
  'unbounded-spawn',
];
/** These say only how memory is kept. Any other pattern comes from a call that says what it is. */
const GENERAL: PatternId[] = [
  'retained-objects',
  'unbounded-map',
  'growing-slice',
  'growing-list',
  'listener-not-removed',
  'context-not-cancelled',
  'timer-pileup',
];
/** Go source does not show what C code does. */
const OUTSIDE_GO: PatternId[] = ['c-memory-not-freed', 'mapped-file'];
/** The sentence in which the detector says what it could not see, and any after it. */
const UNSEEN =
  /\s*(The stack does not show|A heap profile shows where|This profile does not show what they wait).*/;

/** The finding's diagnosis, given what its code shows. */
export function diagnosisWith(
  finding: Finding,
  { likely = [], ruledOut = [], isComplete, isGuess, title }: CodeReading,
): Partial<Diagnosis> {
  const { pattern, candidates = [], holder, knownStack, seen } = finding;
  if (holder && !holder.guess) return {};
  const before = candidates.length > 0 ? candidates : [pattern];
  // With no state in the profile, the detector has ruled nothing out.
  const isOpen = pattern === 'stuck-goroutines';
  const fitting = likely.filter(
    (id) => isOpen || before.includes(id) || !JUDGED_BY_PROFILES.includes(id),
  );
  // What is known of a library holds whatever its caller's code looks like.
  const isKnown = !!knownStack || (finding.kind !== 'goroutine' && !GENERAL.includes(pattern));
  const own = isKnown ? fitting.filter((id) => before.includes(id)) : fitting;
  const isAnswered = isComplete && own.length > 0 && !isKnown;
  const rest = isAnswered ? before.filter((id) => OUTSIDE_GO.includes(id)) : before;
  const causes = [...new Set([...own, ...rest])].filter((id) => !ruledOut.includes(id));
  if (causes.length === 0) return {};
  const isRenamed = (own.length > 0 && !isKnown && !isGuess) || ruledOut.includes(pattern);
  const named = isRenamed ? causes[0] : pattern;
  return {
    pattern: named,
    candidates: causes.join() === named ? [] : causes,
    ...(title && !isKnown && { title }),
    ...(isAnswered && { seen: seen?.map((each) => each.replace(UNSEEN, '')).filter(Boolean) }),
  };
}
