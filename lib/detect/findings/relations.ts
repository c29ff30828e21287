/** Whether two growing sites have one cause, going by their stacks and their rates. */
import { frameKey, type Frame } from '@/lib/profile/model';
import { withoutTypeArguments } from '@/lib/profile/names';
import { isApplication, originOf, packageOf } from '@/lib/profile/origin';
import type { Evidence } from '../evidence/evidence';
import { libraryOf } from '../explain/known-stacks';
import { beneathOwnCode, beneathSite, waitOf, type Wait } from '../explain/patterns';
import { FOLD } from '../thresholds';
import { changes, last, sumOfSquares } from '../trend/series';

export interface Relation {
  /** Why it belongs, as in "heap that these goroutines hold". */
  text: string;
  /** Set where nearness is all that joins them. Marking one expected then leaves the other. */
  isGuess?: true;
}

const GOROUTINE_BOOKKEEPING =
  /^runtime\.(malg|newproc|allgadd|acquireSudog|newm|allocm|mcommoninit)/;
const NETWORK = /^(net|bufio|crypto|internal\/poll)(\/|$)/;
const CONNECTION_WAITS: Wait[] = ['body', 'idle', 'writer', 'request', 'io'];

/** Both have a site. */
export function relationOf(cause: Evidence, effect: Evidence): Relation | null {
  if (cause.key === effect.key) return { text: 'another line of the same function' };
  return byCode(cause, effect) ?? byLibrary(cause, effect);
}

/** Nearly everything uses net/http, so sharing that says nothing. */
function byLibrary(cause: Evidence, effect: Evidence): Relation | null {
  const [first, second] = [cause, effect].map((each) => libraryOf(framesOf(each)));
  const isShared = first && first !== 'http' && first === second && beganTogether(cause, effect);
  return isShared ? { text: 'grows along with this finding, in the same library' } : null;
}

function byCode(cause: Evidence, effect: Evidence): Relation | null {
  if (cause.kind === 'goroutine' && effect.kind === 'heap') return heapOfGoroutines(cause, effect);
  if (cause.kind === 'heap' && effect.kind === 'goroutine' && heapOfGoroutines(effect, cause)) {
    return { text: 'goroutines that may hold this heap', isGuess: true };
  }
  if (cause.kind !== effect.kind) return null;
  if (cause.kind === 'goroutine') return goroutinesOfGoroutines(cause, effect);
  const isNear = areNear(cause, effect) || areSiblings(cause, effect) || shareCall(cause, effect);
  return isNear ? { text: 'allocated along with this memory', isGuess: true } : null;
}

export function framesOf({ stacks }: Evidence): Frame[] {
  return stacks[0]?.frames ?? [];
}

/** How many times faster the effect grows. */
export function paceRatio(cause: Evidence, effect: Evidence): number {
  return cause.growth && effect.growth
    ? effect.growth.rate / cause.growth.rate
    : effect.amount / cause.amount;
}

export function beganTogether(a: Evidence, b: Evidence): boolean {
  const twin = b.affected.find(({ stream }) => stream.run === a.worst.stream.run);
  if (!a.growth || !twin || !('start' in twin.trend)) return false;
  const starts = [a.growth.start, twin.trend.start];
  const length = last(a.worst.series.t) - Math.min(...starts);
  // A map shows no growth until its next step.
  const later = starts[0] > starts[1] ? a.growth : twin.trend;
  const unseen = later.shape === 'steps' ? later.longestPause : 0;
  return Math.abs(starts[0] - starts[1]) <= FOLD.sameOnset * length + unseen;
}

export function isWithin(ratio: number, factor: number): boolean {
  return ratio > 1 / factor && ratio < factor;
}

/** A function with its closures. Those of main and init have nothing to do with each other. */
function familyOf({ function: name }: Frame): string {
  const family = withoutTypeArguments(name).replace(
    /(\.(func|gowrap|deferwrap)?\d+|-range\d+|-fm)+$/,
    '',
  );
  return /^main\.main$|\.(init|glob\.)$/.test(family) ? name : family;
}

/** The application's frames from the site up, and last the `go` statement. */
function callChain(evidence: Evidence): Frame[] {
  const { creator } = evidence.stacks[0] ?? {};
  const frames = [...framesOf(evidence), ...(creator ? [creator] : [])].filter(isApplication);
  const site = frames.findIndex((frame) => frame.function === evidence.frame?.function);
  return frames.slice(Math.max(0, site));
}

/** Whether one site is among the nearest callers of the other. */
function areNear(a: Evidence, b: Evidence): boolean {
  const [first, second] = [a, b].map((each) =>
    callChain(each)
      .slice(0, FOLD.nearCallers + 1)
      .map(familyOf),
  );
  return first.includes(second[0]) || second.includes(first[0]);
}

/** Whether one call of a nearby function reaches both, within one package other than main. */
function areSiblings(a: Evidence, b: Evidence): boolean {
  const home = packageOf(a.frame!.function);
  if (home === 'main' || home !== packageOf(b.frame!.function)) return false;
  const [first, second] = [a, b].map((each) => {
    const chain = callChain(each);
    return chain
      .slice(1, FOLD.siblingCallers + 1)
      .map((fork, i) => [fork.function, ...chain.slice(i + 2).map(frameKey)].join());
  });
  return first.some((fork) => second.includes(fork));
}

/** Whether the same line of the user's reaches both: a key and its value, or one library call. */
function shareCall(a: Evidence, b: Evidence): boolean {
  const callers = (evidence: Evidence): string =>
    callChain(evidence)
      .slice(1)
      .filter((frame) => originOf(frame).origin === 'own')
      .map(frameKey)
      .join();
  const isDeep = framesOf(a).length > FOLD.nearCallers + 1;
  return isDeep && callers(a) !== '' && callers(a) === callers(b);
}

function isConnection({ stacks }: Evidence): boolean {
  return stacks.length > 0 && CONNECTION_WAITS.includes(waitOf(stacks[0]));
}

function heapOfGoroutines(goroutines: Evidence, heap: Evidence): Relation | null {
  const [site, allocation] = [goroutines.frame!, heap.frame!];
  if (framesOf(heap).some((frame) => GOROUTINE_BOOKKEEPING.test(frame.function))) {
    return { text: "the runtime's records of these goroutines" };
  }
  const ofNetwork = isApplication(allocation) ? /^net(\/|$)/ : NETWORK;
  const inNetwork = beneathSite(framesOf(heap)).some((frame) =>
    ofNetwork.test(packageOf(frame.function)),
  );
  if (isConnection(goroutines) && inNetwork) return { text: 'buffers of these connections' };
  const home = packageOf(site.function);
  const receiver = /\.\(\*?(\w+)/.exec(site.function)?.[1].toLowerCase();
  const constructs =
    receiver !== undefined &&
    home === packageOf(allocation.function) &&
    new RegExp(`\\.(new|open|start|dial)(${receiver})?$`).test(allocation.function.toLowerCase());
  const sameLibrary =
    originOf(site).origin !== 'own' &&
    beneathOwnCode(framesOf(heap)).some((frame) => packageOf(frame.function) === home);
  const text = 'heap that these goroutines hold';
  if (constructs || sameLibrary || familyOf(site) === familyOf(allocation)) return { text };
  const isTheirOwn = callChain(heap).some((frame) => familyOf(frame) === familyOf(site));
  return areNear(goroutines, heap) ? { text, ...(!isTheirOwn && { isGuess: true }) } : null;
}

function goroutinesOfGoroutines(cause: Evidence, effect: Evidence): Relation | null {
  const ratio = paceRatio(cause, effect);
  const isLibrary = !isApplication(effect.frame!);
  if (isLibrary && isConnection(cause) && isConnection(effect)) {
    const isWriter = waitOf(effect.stacks[0]) === 'writer';
    if (isWriter || isWithin(ratio, FOLD.sameConnections)) {
      return { text: 'another goroutine of the same connections' };
    }
  }
  const isOneForOne = isWithin(ratio, FOLD.oneForOne);
  if (areNear(cause, effect)) {
    return { text: 'started by the same code', ...(!isOneForOne && { isGuess: true }) };
  }
  const receiver = ({ frame }: Evidence): string | undefined =>
    /^.*?\.\(\*?\w+/.exec(frame!.function)?.[0];
  const sameType = receiver(cause) !== undefined && receiver(cause) === receiver(effect);
  return isOneForOne && (isLibrary || sameType || inLockstep(cause, effect))
    ? { text: 'grows one for one with this finding' }
    : null;
}

/** Two steady leaks can have one rate by chance, but not the same ups and downs in it. */
function inLockstep({ worst }: Evidence, other: Evidence): boolean {
  const twin = other.runs.find(({ stream }) => stream === worst.stream);
  if (!twin || worst.series.y.length < FOLD.lockstepPoints) return false;
  const swings = changes(changes(worst.series.y));
  const apart = changes(changes(twin.series.y)).map((swing, i) => swing - swings[i]);
  return sumOfSquares(apart) < FOLD.lockstepShare ** 2 * sumOfSquares(swings);
}
