import { callAt, startingOnLine, type FrameInCode } from '../go/places';
import {
  argumentsOf,
  assignedTo,
  calledName,
  isBuiltinCall,
  operatorOf,
  receiverOf,
  rootOf,
  sidesOf,
} from '../go/shapes';
import type { Node } from '../go/syntax';
import { definitionOf, typeOf } from '../go/types';
import { isLocal } from '../go/uses';

function allocates(node: Node): boolean {
  return (
    /^(TypedLiteral|FunctionLiteral|Conversion|BinaryExp)$/.test(node.kind) ||
    ['make', 'new', 'append', 'string'].some((name) => isBuiltinCall(node, name)) ||
    operatorOf(node) === '&'
  );
}

/** The variables that a call such as `Decode(&v)` or `v.Unmarshal(data)` puts its memory in. */
function filledBy(call: Node): Node[] {
  const name = calledName(call)!;
  if (!/^(Unmarshal|Decode|Scan|Bind|ShouldBind|Read\w*JSON)/.test(name)) return [];
  const pointers = argumentsOf(call).filter(
    (each) =>
      operatorOf(each) === '&' || /^Pointer/.test(typeOf(each)?.kind ?? '') || isFreshPointer(each),
  );
  const receiver =
    pointers.length === 0 && name.startsWith('Unmarshal') ? receiverOf(call) : undefined;
  return [...pointers, ...(receiver ? [receiver] : [])]
    .flatMap((each) => definitionOf(rootOf(each)) ?? [])
    .filter(isLocal);
}

function isFreshPointer(node: Node): boolean {
  const value = assignedTo(definitionOf(node) ?? node)?.node;
  return !!value && (operatorOf(value) === '&' || isBuiltinCall(value, 'new'));
}

/** The expressions on a heap site's line whose value may be the memory. */
export function allocationsAt(site: FrameInCode): Node[] {
  const isInCallee =
    site.callee && !/^(runtime|internal\/runtime\/\w+)\./.test(site.callee.function);
  if (isInCallee) {
    const call = callAt(site);
    return call ? [call, ...filledBy(call)] : [];
  }
  const nodes = startingOnLine(site);
  const own = nodes.filter(allocates);
  // An insert allocates the map's own storage, whatever its value is.
  const inserted = nodes.flatMap((node) => {
    const sides = node.kind === 'Assignment' ? sidesOf(node) : undefined;
    return sides?.left[0].kind === 'IndexExpr' ? sides.right.slice(0, 1) : [];
  });
  const counted = nodes.filter(
    ({ kind, parent }) => kind === 'IndexExpr' && parent!.kind === 'IncDecStatement',
  );
  const all = [...own, ...inserted, ...counted.map(({ children }) => children[2])];
  // With nothing else, a variable escapes to the heap, or a value is boxed in an interface.
  return all.length > 0
    ? all
    : nodes.filter(({ kind, parent }) => kind === 'DefName' || parent!.kind === 'Arguments');
}
