/** For memory that the runtime, the standard library or C keeps until it is told to let go. */
import { DERIVES_CONTEXT, readCancel } from '../facts/contexts';
import { readRelease } from '../facts/resources';
import { doneIn, fact, nothing, quote, who, whoExactly, type CodeReading } from '../facts/words';
import { loopAround } from '../go/loops';
import { packageAround } from '../go/packages';
import { importedCall } from '../go/scope';
import { argumentsOf, targetOf } from '../go/shapes';
import { contains, textOf, type Node } from '../go/syntax';
import { definitionOf } from '../go/types';
import { isLocal } from '../go/uses';

/** `ctx = context.WithValue(ctx, …)`, where `ctx` outlives the statement's turn. */
function readChain(call: Node): CodeReading | undefined {
  const target = targetOf({ node: call, index: 0 });
  const name = target && target.kind !== 'DefName' ? definitionOf(target) : undefined;
  if (!name || name !== definitionOf(argumentsOf(call)[0])) return undefined;
  const loop = loopAround(call);
  const isShared = !isLocal(name) || (!!loop && !contains(loop, name));
  if (!isShared) return undefined;
  const text = `${who(call)} derives ${quote(target!)} from itself repeatedly, so each context refers to all the earlier ones.`;
  return { facts: [fact(text, call)], likely: ['context-chain'], isComplete: true };
}

export function readMechanism(call: Node): CodeReading | undefined {
  const name = importedCall(call);
  const chain = name.startsWith('context.With') && readChain(call);
  if (chain) return chain;
  if (DERIVES_CONTEXT.test(name)) {
    const { facts, ends } = readCancel(call);
    const first = fact(`${who(call)} derives a context from ${quote(argumentsOf(call)[0])}.`, call);
    if (ends === 'always' && loopAround(call)) {
      const late = fact(
        `That call is deferred in a loop, so it runs only when ${whoExactly(call)} returns.`,
      );
      return { facts: [first, ...facts, late], likely: ['defer-in-loop'], isComplete: true };
    }
    return ends === 'always'
      ? { facts: [first, ...facts], likely: ['retained-objects'], isComplete: true }
      : {
          facts: [first, ...facts],
          likely: ['context-not-cancelled'],
          ruledOut: ['context-chain'],
        };
  }
  if (name === 'time.After' || name === 'time.Tick') {
    const where = loopAround(call) ? ', in each iteration of a loop' : '';
    return {
      facts: [
        fact(
          `${who(call)} calls ${quote(call)}${where}. Nothing can stop that ${name === 'time.Tick' ? 'ticker' : 'timer'}.`,
          call,
        ),
      ],
    };
  }
  if (/^time\.(NewTicker|NewTimer|AfterFunc)$/.test(name)) {
    const { facts, ends } = readRelease(call, ['Stop']);
    const first = fact(`${who(call)} calls \`${name}\`.`, call);
    return {
      facts: [first, ...facts],
      ...(ends === 'always' &&
        !loopAround(call) && { likely: ['timer-still-referenced'], isComplete: true }),
    };
  }
  if (/^C\.(malloc|calloc|CString|CBytes)$/.test(name)) {
    const frees = packageAround(call)
      .named('free')
      .filter(({ parent }) => textOf(parent!) === 'C.free');
    const freed =
      frees.length > 0
        ? doneIn('`C.free` is called', frees, call)
        : fact(`${nothing(call, [call])} calls \`C.free\`.`);
    return {
      facts: [
        fact(
          `${quote(call)} allocates C memory, which Go's garbage collector does not free.`,
          call,
        ),
        freed,
      ],
      likely: ['c-memory-not-freed'],
    };
  }
  return undefined;
}
