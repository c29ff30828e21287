import type { CodeFact } from '@/lib/model/code';
import {
  fact,
  listed,
  quote,
  underCondition,
  who,
  whoExactly,
  type CodeReading,
} from '../facts/words';
import { conditionOfLoop, exitsOf, hasNoCondition, loopAround } from '../go/loops';
import type { Stack } from '../go/origins';
import { functionAround } from '../go/shapes';
import { firstLine, type Node } from '../go/syntax';

/** The loops that a wait is in, the nearest first, in its own function and its callers on the stack. */
export function loopsOnStack(node: Node, stack: Stack): Node[] {
  const loops: Node[] = [];
  const visited = new Set<Node>();
  for (let at: Node | undefined = node; at && !visited.has(at);) {
    visited.add(at);
    const loop: Node | undefined = loopAround(at);
    if (loop) loops.push(loop);
    const call: Node | undefined = stack.calls.get(functionAround(at)!);
    at = loop ?? (call?.parent!.kind === 'GoStatement' ? undefined : call);
  }
  return loops;
}

/**
 * For a wait that ends by itself, on a sleep, a timer or a ticker. What keeps the goroutine is then
 * the loop around it. `tickerLoop` ranges over the ticker, and so has no end of its own.
 */
export function readRepeated(
  first: CodeFact,
  doing: string,
  node: Node,
  stack: Stack,
  tickerLoop?: Node,
): CodeReading {
  const loops = loopsOnStack(node, stack);
  const isUnbounded = (loop: Node): boolean => loop === tickerLoop || hasNoCondition(loop);
  const endless = loops.find((loop) => isUnbounded(loop) && exitsOf(loop).length === 0);
  const title = `Goroutines ${doing} in a loop`;
  if (endless) {
    const text = `The loop in ${who(endless)} has no return or break, so nothing ends it.`;
    return {
      title,
      facts: [first, fact(text, endless)],
      likely: ['endless-loop'],
      isComplete: true,
    };
  }
  const [loop] = loops;
  if (!loop) {
    const text = `That wait is not inside a loop in ${whoExactly(node)}, so it ends by itself.`;
    return {
      facts: [first, fact(text)],
      likely: ['unbounded-spawn'],
      ruledOut: ['blocked-receive'],
    };
  }

  const condition = conditionOfLoop(loop);
  const how = condition
    ? fact(`The loop in ${who(loop)} continues while ${quote(condition)}.`, loop)
    : isUnbounded(loop)
      ? exitFact(loop)
      : undefined;
  return how
    ? { title, facts: [first, how], likely: ['endless-loop', 'not-stopped'], isComplete: true }
    : { title, facts: [first], ruledOut: ['blocked-receive'] };
}

/** Where a loop that has exits is left. */
export function exitFact(loop: Node): CodeFact {
  const exits = exitsOf(loop);
  const lines = listed(exits.map((each) => String(firstLine(each))));
  const where =
    exits.length > 1 ? `lines ${lines}` : `line ${lines}${underCondition(exits[0], loop)}`;
  return fact(`The loop in ${who(loop)} exits on ${where}.`, exits[0]);
}
