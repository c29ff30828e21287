import { frameKey, type Frame } from '@/lib/profile/model';
import { withoutTypeArguments } from '@/lib/profile/names';
import { isApplication, originOf, packageOf } from '@/lib/profile/origin';
import { inBytes, type Evidence } from '../evidence/evidence';
import { beneathOwnCode, beneathSite, waitOf, type Wait } from '../explain/patterns';
import { changes, sumOfSquares } from '../trend/series';

/** One cause: the evidence that leads it, and what else it explains. */
export interface Cause {
  lead: Evidence;
  related: { evidence: Evidence; relation: string }[];
}

/** Waits that follow from another goroutine's being stuck. */
const SECONDARY_WAITS: Partial<Record<Wait, number>> = {
  waitgroup: 1,
  idle: 1,
  io: 0.5,
  writer: 3,
};
const GOROUTINE_BOOKKEEPING =
  /^runtime\.(malg|newproc|allgadd|acquireSudog|newm|allocm|mcommoninit)/;
const NETWORK = /^(net|bufio|crypto|internal\/poll)(\/|$)/;
/** How many callers up a site may be and still count as the same piece of code. */
const NEAR = 2;

export function weightOf({ kind, growth, amount }: Evidence): number {
  return inBytes(kind, growth ? growth.rate * 3_600_000 : amount);
}

/** Causes come before their effects, so that each effect finds its cause among the earlier ones. */
function precedence(evidence: Evidence): number[] {
  const { verdict, kind, frame, stacks, worst } = evidence;
  const wait = kind === 'goroutine' && stacks[0] ? waitOf(stacks[0]) : undefined;
  const library =
    frame && !isApplication(frame) && wait !== 'body' && wait !== 'sql' && wait !== 'context';
  return [
    verdict === 'leak' ? 0 : 1,
    frame ? 0 : 1,
    kind === 'goroutine' ? 0 : 1,
    // A server's end of a connection is stuck because of the client's end.
    (library ? 1 : 0) + (wait === 'idle' ? -1 : 0) + ((wait && SECONDARY_WAITS[wait]) ?? 0),
    // After a release, the line to show is the new one.
    -worst.stream.t[0] * Number(worst.stream.run.restart !== null),
    -weightOf(evidence),
  ];
}

export function foldCauses(all: Evidence[]): Cause[] {
  const ordered = all
    .map((evidence) => ({ evidence, rank: precedence(evidence) }))
    .sort((a, b) => a.rank.map((value, i) => value - b.rank[i]).find((gap) => gap !== 0) ?? 0);
  const causes: Cause[] = [];
  for (const { evidence } of ordered) {
    const sameKey = causes.find((cause) =>
      membersOf(cause).some(({ key }) => key === evidence.key),
    );
    const joined = (sameKey ? [sameKey] : causes).some((cause) => {
      const relation = membersOf(cause)
        .map((member) => relationOf(member, evidence))
        .find((found) => found !== null);
      return relation && cause.related.push({ evidence, relation });
    });
    if (!joined) causes.push({ lead: evidence, related: [] });
  }
  return causes;
}

export function membersOf({ lead, related }: Cause): Evidence[] {
  return [lead, ...related.map(({ evidence }) => evidence)];
}

/** A function with its closures. Those of main and init have nothing to do with each other. */
function familyOf({ function: name }: Frame): string {
  const family = withoutTypeArguments(name).replace(
    /(\.(func|gowrap|deferwrap)?\d+|-range\d+|-fm)+$/,
    '',
  );
  return /^main\.main$|\.(init|glob\.)$/.test(family) ? name : family;
}

function framesOf({ stacks }: Evidence): Frame[] {
  return stacks[0]?.frames ?? [];
}

function nearFamilies(evidence: Evidence): string[] {
  const { creator } = evidence.stacks[0] ?? {};
  const frames = [...framesOf(evidence), ...(creator ? [creator] : [])].filter(isApplication);
  return frames.slice(0, NEAR + 1).map(familyOf);
}

function areNear(a: Evidence, b: Evidence): boolean {
  const [first, second] = [nearFamilies(a), nearFamilies(b)];
  return first.includes(second[0]) || second.includes(first[0]);
}

function relationOf(cause: Evidence, effect: Evidence): string | null {
  if (cause.key === effect.key) return 'another line of the same function';
  if (!effect.frame) {
    if (cause.kind === effect.kind) return 'the same growth, in the figures of the whole process';
    return cause.kind === 'goroutine' && effect.kind === 'heap' && !cause.frame
      ? 'heap that grows with these goroutines'
      : null;
  }
  if (!cause.frame) return null;
  if (cause.kind === 'goroutine' && effect.kind === 'heap') return heapOfGoroutines(cause, effect);
  if (cause.kind !== effect.kind) return null;
  if (cause.kind === 'goroutine') return goroutinesOfGoroutines(cause, effect);
  return areNear(cause, effect) || shareCall(cause, effect) ? 'allocated along with it' : null;
}

/** Whether the two sites are reached from the same call: a key and its value, or one library call. */
function shareCall(a: Evidence, b: Evidence): boolean {
  const callers = (evidence: Evidence): string => {
    const own = framesOf(evidence).filter((frame) => originOf(frame).origin === 'own');
    const inOwnCode = evidence.frame && originOf(evidence.frame).origin === 'own';
    return own
      .slice(inOwnCode ? 1 : 0)
      .map(frameKey)
      .join();
  };
  return callers(a) !== '' && callers(a) === callers(b) && a.stacks[0].frames.length > 3;
}

function passesThrough(evidence: Evidence, path: string): boolean {
  return beneathOwnCode(framesOf(evidence)).some((frame) => packageOf(frame.function) === path);
}

function isConnection({ stacks }: Evidence): boolean {
  return (
    stacks.length > 0 && ['body', 'idle', 'writer', 'request', 'io'].includes(waitOf(stacks[0]))
  );
}

function heapOfGoroutines(goroutines: Evidence, heap: Evidence): string | null {
  const [site, allocation] = [goroutines.frame!, heap.frame!];
  if (framesOf(heap).some((frame) => GOROUTINE_BOOKKEEPING.test(frame.function))) {
    return "the runtime's records of these goroutines";
  }
  const ofNetwork = isApplication(allocation) ? /^net(\/|$)/ : NETWORK;
  const inNetwork = beneathSite(framesOf(heap)).some((frame) =>
    ofNetwork.test(packageOf(frame.function)),
  );
  if (isConnection(goroutines) && inNetwork) return 'buffers of these connections';
  const receiver = /\.\(\*?(\w+)/.exec(site.function)?.[1].toLowerCase();
  const constructs =
    receiver !== undefined &&
    packageOf(site.function) === packageOf(allocation.function) &&
    new RegExp(`\\.(new|open|start|dial)(${receiver})?$`).test(allocation.function.toLowerCase());
  const sameLibrary =
    originOf(site).origin !== 'own' && passesThrough(heap, packageOf(site.function));
  return areNear(goroutines, heap) || constructs || sameLibrary
    ? 'heap that these goroutines hold'
    : null;
}

function goroutinesOfGoroutines(cause: Evidence, effect: Evidence): string | null {
  const ratio =
    cause.growth && effect.growth
      ? effect.growth.rate / cause.growth.rate
      : effect.amount / cause.amount;
  const library = !isApplication(effect.frame!);
  if (library && isConnection(cause) && isConnection(effect)) {
    const writer = waitOf(effect.stacks[0]) === 'writer';
    if (writer || (ratio > 0.7 && ratio < 1.4)) return 'another goroutine of the same connections';
  }
  if (areNear(cause, effect)) return 'started by the same code';
  const receiver = (frame: Frame): string | undefined => /^.*?\.\(\*?\w+/.exec(frame.function)?.[0];
  const sameType =
    receiver(cause.frame!) !== undefined && receiver(cause.frame!) === receiver(effect.frame!);
  const alike = ratio > 0.9 && ratio < 1.1;
  return alike && (library || sameType || inLockstep(cause, effect))
    ? 'grows one for one with it'
    : null;
}

/** Two steady leaks can have one rate by chance, but not the same ups and downs in it. */
function inLockstep({ worst }: Evidence, other: Evidence): boolean {
  const twin = other.readings.find(({ stream }) => stream === worst.stream);
  if (!twin || worst.series.y.length < 8) return false;
  const swings = changes(changes(worst.series.y));
  const apart = changes(changes(twin.series.y)).map((swing, i) => swing - swings[i]);
  return sumOfSquares(apart) < sumOfSquares(swings) / 20;
}
