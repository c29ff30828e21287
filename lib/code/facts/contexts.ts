import type { CodeFact } from '@/lib/model/code';
import { originsOf, type Stack, type ValueOrigin } from '../go/origins';
import { reachOf } from '../go/reach';
import { importedCall } from '../go/scope';
import {
  argumentsOf,
  calledName,
  callOf,
  callTaking,
  functionAround,
  receiverOf,
  targetOf,
} from '../go/shapes';
import { contains, textOf, type Node } from '../go/syntax';
import { typeName, typeOf } from '../go/types';
import { endingFacts, isAlwaysEnded, ownerFacts } from './endings';
import { fact, listed, quote, who } from './words';

export interface ContextReading {
  facts: CodeFact[];
  /**
   * `never`: it cannot be cancelled. `dropped`: nothing calls its cancel function. `owner`: it is kept in
   * a field and called from there. `sometimes` and `always`: it is called on some or all paths.
   * `timeout`: it expires. `elsewhere`: code that was not read decides.
   */
  ends: 'never' | 'dropped' | 'owner' | 'sometimes' | 'always' | 'timeout' | 'elsewhere';
}

export const DERIVES_CONTEXT =
  /^context\.With(Cancel|Timeout|Deadline)(Cause)?$|^os\/signal\.NotifyContext$/;
const EXPIRES = /^context\.With(Timeout|Deadline)/;
const NEVER_ENDS = /^context\.(Background|TODO|WithoutCancel)$/;

export function isContext(node: Node): boolean {
  const type = typeName(typeOf(node));
  if (type) return /(^|\.)Context$/.test(type);
  return (
    /^context\./.test(importedCall(node)) ||
    calledName(node) === 'Context' ||
    /(^c|C)(tx|ontext)$|\.ctx$/.test(textOf(node))
  );
}

/** What becomes of the cancel function that `call` returns. */
export function readCancel(call: Node, via: Node[] = []): ContextReading {
  const target = targetOf({ node: call, index: 1 });
  const { uses, exits } = reachOf({ node: call, index: 1 }, via);
  // `once.Do(cancel)` is a call of it too.
  const calls = uses.flatMap(
    (use) => callOf(use) ?? (calledName(callTaking(use)) === 'Do' ? callTaking(use)! : []),
  );
  if (calls.length > 0) {
    const facts = endingFacts('Its cancel function is called', calls, call);
    const isOwned = calls.every((each) => receiverOf(each));
    return { facts, ends: isAlwaysEnded(call, calls) ? 'always' : isOwned ? 'owner' : 'sometimes' };
  }
  if (exits.length > 0) {
    const text = `${who(exits[0])} passes the cancel function to other code, which must call it.`;
    return { facts: [fact(text, exits[0])], ends: 'elsewhere' };
  }
  const text =
    target && textOf(target) === '_'
      ? 'Its cancel function is assigned to `_`, so nothing can call it.'
      : 'Nothing calls its cancel function.';
  return { facts: [fact(text, call), ...ownerFacts(uses, 'call')], ends: 'dropped' };
}

function readOrigin(subject: string, { how, node, path }: ValueOrigin): ContextReading {
  const made = importedCall(node);
  if (NEVER_ENDS.test(made)) {
    const text = `${subject} comes from ${quote(node)} in ${who(node)}, which is never cancelled.`;
    return { facts: [fact(text, node)], ends: 'never' };
  }
  if (DERIVES_CONTEXT.test(made)) {
    const cancel = readCancel(node, path);
    const expiry = EXPIRES.test(made) && argumentsOf(node)[1];
    const end = expiry
      ? `, and expires ${made.includes('Timeout') ? 'after' : 'at'} ${quote(expiry)}`
      : '';
    const first = fact(`${subject} is made by \`${made}\` in ${who(node)}${end}.`, node);
    return {
      facts: [first, ...cancel.facts],
      ends: expiry && cancel.ends !== 'dropped' ? 'timeout' : cancel.ends,
    };
  }
  const owner = calledName(node) === 'Context' ? receiverOf(node) : undefined;
  const text =
    owner && typeName(typeOf(owner)) === 'http.Request'
      ? `${subject} is the context of an HTTP request, which ends when its handler returns or its client hangs up.`
      : how === 'made'
        ? `${subject} comes from ${quote(node)} in ${who(node)}.`
        : node.parent!.kind === 'Parameter'
          ? `${subject} comes from the caller of ${who(node)}, and only that caller can cancel it.`
          : undefined;
  return { facts: text ? [fact(text, node)] : [], ends: 'elsewhere' };
}

/** With more sources than this, naming each would not help. */
const MOST_SOURCES = 2;

/** Whether the function that starts the goroutines gives them its own context, as it got it. */
function outlivesFacts(origins: ValueOrigin[], { start }: Stack): CodeFact[] {
  const isStarters = (step: Node): boolean =>
    step.kind === 'DefName' && !!start && contains(functionAround(step)!, start);
  if (!start || !origins.every(({ path }) => path.some(isStarters))) return [];
  const given = origins[0].path.find(isStarters)!;
  const text = `${who(given)} starts these goroutines with the context that it was given, not a derived one. They keep running after it returns, until its caller cancels that context.`;
  return [fact(text, given)];
}

/** Who can end the context that an expression stands for. */
export function readContext(context: Node, stack: Stack): ContextReading {
  const origins = originsOf(context, stack).filter(({ how }) => how !== 'unset');
  if (origins.length === 0) return { facts: [], ends: 'elsewhere' };
  const subject = origins[0].node === context ? 'The context' : quote(context);
  const outlives = outlivesFacts(origins, stack);
  const readings = origins.map((origin) =>
    readOrigin(origins.length > 1 ? 'One' : subject, origin),
  );
  // Which source these goroutines have is not known, so only what holds for all decides.
  const ends = readings.every((each) => each.ends === readings[0].ends)
    ? readings[0].ends
    : 'elsewhere';
  if (outlives.length > 0 && ends === 'elsewhere') return { facts: outlives, ends };
  if (origins.length === 1) return { facts: [...outlives, ...readings[0].facts], ends };
  const places = listed(origins.map(({ node }) => who(node)));
  const intro = fact(`${subject} may be any of ${origins.length} contexts, from ${places}.`);
  const each = origins.length <= MOST_SOURCES ? readings.flatMap(({ facts }) => facts) : [];
  return { facts: [...outlives, intro, ...each], ends };
}
