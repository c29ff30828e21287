/** For goroutines that wait inside a library's call. */
import { isContext, readContext } from '../facts/contexts';
import { doneIn, fact, nothing, quote, type CodeReading } from '../facts/words';
import { methodCalls } from '../go/methods';
import { originsOf, type Stack } from '../go/origins';
import { packageAround } from '../go/packages';
import { argumentsOf, calledName, calleeOf, receiverOf } from '../go/shapes';
import type { Node } from '../go/syntax';

const READS_OR_WRITES = /^(Read|Write|Copy|Scan|Peek|Decode|Encode|Flush|Fprint|Handshake)/;
const DEADLINES = ['SetDeadline', 'SetReadDeadline', 'SetWriteDeadline'];
const DEADLINE = new RegExp(`^(${DEADLINES.join('|')})$`);

export function readCall(call: Node, stack: Stack, isNetwork: boolean): CodeReading | undefined {
  const context = argumentsOf(call).find(isContext);
  const callee = quote(calleeOf(call));
  if (context) {
    const { facts, ends } = readContext(context, stack);
    const first = fact(
      `The goroutines wait in ${callee}, which is given the context ${quote(context)}.`,
      call,
    );
    return {
      facts: [first, ...facts],
      likely: ends === 'dropped' ? ['context-not-cancelled'] : [],
      ruledOut:
        ends === 'timeout' ? ['call-without-deadline', 'call-not-cancelled', 'io-no-deadline'] : [],
    };
  }
  if (!isNetwork || !READS_OR_WRITES.test(calledName(call)!)) return undefined;
  const first = fact(`The goroutines wait in ${callee}, which is given no context.`, call);
  const deadlines = connectionsOf(call, stack).flatMap((each) =>
    methodCalls(each, stack).named(DEADLINE),
  );
  if (deadlines.length > 0)
    return { facts: [first, doneIn('A deadline is set', [...new Set(deadlines)], call)] };
  const isSetSomewhere = DEADLINES.some((name) => packageAround(call).named(name).length > 0);
  return {
    facts: isSetSomewhere
      ? [first]
      : [first, fact(`${nothing(call, [call])} calls SetDeadline or a similar method.`)],
  };
}

/** What a call may read or write: its receiver and arguments, and what a reader among them wraps. */
function connectionsOf(call: Node, stack: Stack): Node[] {
  const direct = [receiverOf(call) ?? [], argumentsOf(call)].flat();
  const made = direct.flatMap((each) => originsOf(each, stack)).map(({ node }) => node);
  return [
    ...direct,
    ...made.filter((each) => /^New/.test(calledName(each) ?? '')).flatMap(argumentsOf),
  ];
}
