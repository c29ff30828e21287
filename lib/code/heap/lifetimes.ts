/** Whether a container lives long enough to be what grows. */
import { declaredName } from '../go/function-name';
import { exitsOf, hasNoCondition } from '../go/loops';
import type { Stack } from '../go/origins';
import {
  ancestorsInFunction,
  argumentsOf,
  assignedTo,
  calledName,
  findOwn,
  functionAround,
  operatorOf,
  parametersOf,
  rangedOver,
  receiverName,
  receiverOf,
  rootOf,
  unwrap,
} from '../go/shapes';
import { contains, textOf, type Node } from '../go/syntax';
import { definitionOf, functionsCalled, typeOf, underlying } from '../go/types';
import { isLocal } from '../go/uses';

export type Lifetime =
  | { lasts: 'long' }
  /** It belongs to `owner`, a variable that a call on the way makes and may soon drop. */
  | { lasts: 'call'; owner: Node }
  /** It may be one of many, each kept by something else. */
  | { lasts: 'unknown' };

/** No chain of names and calls on one stack is longer. */
const MOST_STEPS = 40;

const WAITING_CALL = /^(Sleep|Scan|Decode|Wait|(Accept|Recv|Receive)\w*|Read(?!Rune|Byte$)\w*)$/;

function waits(node: Node): boolean {
  return operatorOf(node) === '<-' || WAITING_CALL.test(calledName(node) ?? '');
}

/** Whether a loop goes on for as long as the program gives it work. */
export function runsOn(loop: Node): boolean {
  const over = rangedOver(loop);
  // One that can be left and never waits is a retry or a search.
  if (!over)
    return (hasNoCondition(loop) && exitsOf(loop).length === 0) || findOwn(loop, waits).length > 0;
  const type = underlying(typeOf(over));
  return type ? type.kind === 'ChannelType' : /\.C$|^time\.Tick/.test(textOf(over));
}

/** Whether a local variable starts out as a new value of its own. */
export function isFresh(definition: Node): boolean {
  if (
    !isLocal(definition) ||
    /^(Parameter|RangeClause|ReceiveStatement|TypeSwitchStatement)$/.test(definition.parent!.kind)
  )
    return false;
  const value = assignedTo(definition)?.node;
  return (
    !value ||
    /^(TypedLiteral|String|Nil)$/.test(unwrap(value).kind) ||
    /^(make|new\w*|append)$/i.test(calledName(value) ?? '')
  );
}

/** `entered` is the calls through which a value came to the container, the latest last. */
export function lifetimeOf(container: Node, entered: Node[], stack: Stack, steps = 0): Lifetime {
  const base = rootOf(container);
  const root = definitionOf(base);
  const fn = functionAround(container);
  if (base.kind === 'CallExpr' || steps > MOST_STEPS) return { lasts: 'unknown' };
  if (!root || !isLocal(root) || !fn || !contains(fn, root)) return { lasts: 'long' };
  const outlives = (loop: Node): boolean =>
    loop.kind === 'ForStatement' && !contains(loop, root) && runsOn(loop);
  if (ancestorsInFunction(container).some(outlives)) return { lasts: 'long' };

  const isReceiver = receiverName(fn) === root;
  const position = parametersOf(fn).indexOf(root);
  if (isReceiver || position >= 0) {
    const call =
      entered.findLast((each) => functionsCalled(each).includes(fn)) ?? stack.calls.get(fn);
    const given =
      call &&
      call.parent!.kind !== 'GoStatement' &&
      (isReceiver ? receiverOf(call) : argumentsOf(call)[position]);
    // A method that is called from outside belongs to a server, a client or the like.
    return given
      ? lifetimeOf(given, entered, stack, steps + 1)
      : { lasts: isReceiver ? 'long' : 'unknown' };
  }
  if (isFresh(root) || root.parent!.kind === 'Parameter') {
    return fn.kind === 'FunctionDecl' && declaredName(fn) === 'main'
      ? { lasts: 'long' }
      : { lasts: 'call', owner: root };
  }
  const source =
    root.parent!.kind === 'RangeClause' ? root.parent!.children.at(-1) : assignedTo(root)?.node;
  const isGetter = source?.kind === 'CallExpr' && functionsCalled(source).length > 0;
  const from = isGetter ? receiverOf(source) : source;
  if (isGetter && !from) return { lasts: 'long' };
  return from && operatorOf(from) !== '<-'
    ? lifetimeOf(from, entered, stack, steps + 1)
    : { lasts: 'unknown' };
}
