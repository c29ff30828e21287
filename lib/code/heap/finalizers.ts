import type { CodeFact } from '@/lib/model/code';
import { fact, quote } from '../facts/words';
import {
  argumentsOf,
  assignedTo,
  calledName,
  findOwn,
  operatorOf,
  rootOf,
  unwrap,
} from '../go/shapes';
import { ancestors, contains, textOf, type Node } from '../go/syntax';
import { definitionOf, memberOf } from '../go/types';
import { readsOf } from '../go/uses';

/** An assignment such as `s.cursor = &cursor{s}`, to a part of the object and with the object in it. */
function cycleThrough(object: Node): Node | undefined {
  const isWhole = ({ parent }: Node): boolean => /^(Element|Assignment)$/.test(parent!.kind);
  const reads = readsOf(object);
  return reads
    .flatMap((read) =>
      ancestors(read).filter((each) => each.kind === 'SelectorExpr' && rootOf(each) === read),
    )
    .find((target) => {
      const value = assignedTo(target)?.node;
      return value && reads.some((read) => contains(value, read) && isWhole(read));
    })?.parent;
}

function bodyOf(finalizer: Node): Node | undefined {
  if (finalizer.kind === 'FunctionLiteral') return finalizer;
  const [owner, , name] = finalizer.children;
  const isMethod = finalizer.kind === 'SelectorExpr' && owner.kind === 'ParenthesizedExpr';
  return (isMethod ? memberOf(unwrap(owner), textOf(name), 0) : definitionOf(finalizer))?.parent;
}

/** Why the finalizer that a call of `SetFinalizer` sets may never run, or never end. */
export function finalizerFaults(call: Node): CodeFact[] {
  const [argument, finalizer] = argumentsOf(call);
  const object = definitionOf(argument);
  if (!object || !finalizer) return [];
  const captured = readsOf(object).find((read) => contains(finalizer, read));
  if (captured)
    return [
      fact(
        `The finalizer itself refers to ${quote(captured)}, so the object can never be collected.`,
        captured,
      ),
    ];
  const cycle = cycleThrough(object);
  if (cycle)
    return [
      fact(
        `${quote(cycle)} makes a cycle through it, and the finalizer of an object in a cycle does not run.`,
        cycle,
      ),
    ];
  const body = bodyOf(finalizer);
  const isWait = (node: Node): boolean =>
    operatorOf(node) === '<-' || node.kind === 'SendStatement' || calledName(node) === 'Wait';
  const [wait] = body ? findOwn(body, isWait) : [];
  return wait
    ? [fact(`The finalizer waits on ${quote(wait)}. While it does, no other finalizer runs.`, wait)]
    : [];
}
