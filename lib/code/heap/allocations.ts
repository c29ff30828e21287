import { callAt, startingOnLine, type Place } from '../go/places';
import { isBuiltinCall, operatorOf, sidesOf } from '../go/shapes';
import type { Node } from '../go/syntax';

function allocates(node: Node): boolean {
  return (
    /^(TypedLiteral|FunctionLiteral|Conversion|BinaryExp)$/.test(node.kind) ||
    ['make', 'new', 'append', 'string'].some((name) => isBuiltinCall(node, name)) ||
    operatorOf(node) === '&'
  );
}

/** The expressions on a heap site's line whose value may be the memory. */
export function allocationsAt(site: Place): Node[] {
  const isInCallee =
    site.callee && !/^(runtime|internal\/runtime\/\w+)\./.test(site.callee.function);
  if (isInCallee) return [callAt(site) ?? []].flat();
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
