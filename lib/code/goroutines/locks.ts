import type { CodeFact } from '@/lib/model/code';
import { endingFacts } from '../facts/endings';
import {
  conditionOf,
  doneIn,
  fact,
  nothingDoes,
  plain,
  quote,
  who,
  whoExactly,
  type CodeReading,
} from '../facts/words';
import { conditionOfLoop, loopAround, returnBetween } from '../go/loops';
import { methodCalls } from '../go/methods';
import type { Stack } from '../go/origins';
import {
  ancestorsInFunction,
  calledName,
  findOwn,
  functionAround,
  isDeferred,
  operatorOf,
  receiverOf,
} from '../go/shapes';
import { contains, firstLine, type Node } from '../go/syntax';
import { functionsCalled } from '../go/types';

/** A return that `lock` comes before, and none of `releases` on the way to it. */
function returnHolding(lock: Node, releases: Node[]): Node | undefined {
  const fn = functionAround(lock)!;
  const unlocksIn = (call: Node): boolean =>
    functionsCalled(call).some((callee) => releases.some((each) => contains(callee, each)));
  const helpers = findOwn(fn, (each) => each.kind === 'CallExpr' && unlocksIn(each));
  const later = [...releases, ...helpers].filter(
    (each) => contains(fn, each) && each.from > lock.from,
  );
  // A function with no release at all is meant to return with the lock held.
  if (later.length === 0) return undefined;
  const blockOf = (node: Node): Node =>
    ancestorsInFunction(node).find(({ kind }) => /Block$/.test(kind))!;
  const isReleased = (exit: Node): boolean =>
    later.some(
      (each) =>
        each.from < exit.to && (functionAround(each) !== fn || contains(blockOf(each), exit)),
    );
  return findOwn(
    blockOf(lock),
    (each) => each.kind === 'ReturnStatement' && each.from > lock.to,
  ).find((exit) => !isReleased(exit));
}

/** A channel operation or a sleep that runs while `lock` is held. */
function waitHolding(lock: Node, releases: Node[]): Node | undefined {
  const fn = functionAround(lock)!;
  const release = releases.find((each) => contains(fn, each) && each.from > lock.from);
  if (!release) return undefined;
  const end = isDeferred(release) ? fn.to : release.from;
  const isWait = (node: Node): boolean =>
    node.kind === 'SendStatement' || operatorOf(node) === '<-' || calledName(node) === 'Sleep';
  const isInSelect = (node: Node): boolean =>
    ancestorsInFunction(node).some(({ kind }) => kind === 'Case');
  return findOwn(
    fn,
    (each) => each.from > lock.to && each.to <= end && isWait(each) && !isInSelect(each),
  )[0];
}

export function readMutex(call: Node, stack: Stack): CodeReading {
  const mutex = receiverOf(call)!;
  const calls = methodCalls(mutex, stack);
  const [locks, unlocks] = [calls.named(/^R?Lock$/), calls.named(/^R?Unlock$/)];
  const facts = [fact(`The goroutines wait to lock ${quote(mutex)}.`, call)];
  const title = `Goroutines waiting to lock "${plain(mutex)}"`;
  for (const lock of locks) {
    const exit = returnHolding(lock, unlocks);
    if (!exit) continue;
    const condition = conditionOf(exit, lock);
    const text = `${whoExactly(lock)} locks it on line ${firstLine(lock)}, and no unlock comes before its return on line ${firstLine(exit)}${condition ? `, ${condition}` : ''}.`;
    return { title, facts: [...facts, fact(text, exit)], likely: ['mutex-never-unlocked'] };
  }
  const [wait] = locks.flatMap((lock) => waitHolding(lock, unlocks) ?? []);
  if (wait) facts.push(fact(`${who(wait)} holds it while it waits on ${quote(wait)}.`, wait));
  const others = locks.filter((lock) => lock !== call);
  if (!wait && others.length > 0) facts.push(doneIn('The mutex is also locked', others));
  if (unlocks.length === 0) facts.push(nothingDoes('unlocks it', call, calls.exits));
  return { title, facts };
}

export function readWaitGroup(call: Node, stack: Stack): CodeReading {
  const group = receiverOf(call)!;
  const calls = methodCalls(group, stack);
  const [adds, dones, gos] = [calls.named(/^Add$/), calls.named(/^Done$/), calls.named(/^Go$/)];
  const facts: CodeFact[] = [fact(`The goroutines wait for the group ${quote(group)}.`, call)];
  const title = `Goroutines waiting for the group "${plain(group)}"`;
  if (adds.length === 0) {
    return {
      title,
      facts: gos.length > 0 ? [...facts, doneIn('Its goroutines are started', gos)] : facts,
      ruledOut: gos.length > 0 && calls.exits.length === 0 ? ['waitgroup-never-done'] : [],
    };
  }
  facts.push(doneIn('Add is called', adds));
  if (dones.length === 0) {
    facts.push(nothingDoes('calls Done on it', call, calls.exits));
    return { title, facts, likely: calls.exits.length === 0 ? ['waitgroup-never-done'] : [] };
  }
  for (const done of dones) {
    const fn = functionAround(done)!;
    const isAlone = dones.every((other) => other === done || functionAround(other) !== fn);
    const early =
      isAlone &&
      returnBetween(adds.find((add) => functionAround(add) === fn) ?? fn.children[0], done);
    const condition =
      isAlone && !adds.some((add) => functionAround(add) === fn) && conditionOf(done);
    if (!early && !condition) continue;
    const text = early
      ? `In ${whoExactly(done)}, the return on line ${firstLine(early)} comes before Done.`
      : `${who(done)} calls Done only ${condition}.`;
    return {
      title,
      facts: [...facts, fact(text, early || done)],
      likely: ['waitgroup-never-done'],
    };
  }
  const isSure = dones.every(isDeferred);
  facts.push(doneIn(isSure ? 'Done is deferred' : 'Done is called', dones));
  return { title, facts, likely: isSure ? ['worker-stuck'] : [] };
}

export function readCond(call: Node, stack: Stack): CodeReading {
  const cond = receiverOf(call)!;
  const calls = methodCalls(cond, stack);
  const wakes = calls.named(/^(Signal|Broadcast)$/);
  const loop = loopAround(call);
  const condition = loop && conditionOfLoop(loop);
  const first = fact(
    `The goroutines wait on ${quote(cond)}${condition ? `, while ${quote(condition)}` : ''}.`,
    call,
  );
  const title = `Goroutines waiting on the Cond "${plain(cond)}"`;
  if (wakes.length > 0)
    return { title, facts: [first, ...endingFacts('The Cond is signalled', wakes)] };
  const none = nothingDoes('calls Signal or Broadcast on it', call, calls.exits);
  return {
    title,
    facts: [first, none],
    likely: ['cond-never-signalled'],
    isComplete: calls.exits.length === 0,
  };
}
