/** The parts of Go's expressions and statements, by name. Nothing here looks beyond one file. */
import { ancestors, child, findAll, textOf, type Node } from './syntax';

/** One of an expression's values. Only a call or a comma-ok form has more than one. */
export interface Value {
  node: Node;
  index: number;
}

const PUNCTUATION = /^[^A-Za-z]/;
const BINDING = /^(Assignment|VarDecl|VarSpec|ConstSpec|ReceiveStatement|RangeClause)$/;

export function isType({ kind }: Node): boolean {
  return /Type$|^TypeName$/.test(kind);
}

export function isFunction({ kind }: Node): boolean {
  return kind === 'FunctionLiteral' || kind === 'FunctionDecl' || kind === 'MethodDecl';
}

export function functionAround(node: Node): Node | undefined {
  return ancestors(node).find(isFunction);
}

export function declarationAround(node: Node): Node {
  return ancestors(node).at(-2) ?? node;
}

/** The ancestors up to the nearest function, the nearest first. */
export function ancestorsInFunction(node: Node): Node[] {
  const all = ancestors(node);
  const end = all.findIndex(isFunction);
  return end < 0 ? all : all.slice(0, end);
}

/** As `findAll`, but not inside function literals, which run at another time. */
export function findOwn(root: Node, test: (node: Node) => boolean): Node[] {
  return findAll(root, test, (node) => !isFunction(node));
}

export function operands({ children }: Node): Node[] {
  return children.filter(({ kind }) => !PUNCTUATION.test(kind) && kind !== 'return');
}

export function operatorOf(node: Node): string | undefined {
  return node.kind === 'UnaryExp' ? textOf(node.children[0]) : undefined;
}

/** Whether the node stands for the same thing as its operand, as `(x)`, `&x` and `x.(T)` do. */
export function isTransparent(node: Node): boolean {
  return (
    /^(ParenthesizedExpr|TypeAssertion)$/.test(node.kind) || /^[&*]$/.test(operatorOf(node) ?? '')
  );
}

export function unwrap(node: Node): Node {
  if (!isTransparent(node)) return node;
  return unwrap(node.children[node.kind === 'TypeAssertion' ? 0 : 1] ?? node.children[0]);
}

export function argumentsOf(call: Node): Node[] {
  const list = child(call, 'Arguments');
  return list ? operands(list) : [];
}

/** What a call calls, without type arguments. */
export function calleeOf(call: Node): Node {
  const callee = unwrap(call.children[0]);
  return callee.kind === 'ParameterizedExpr' ? callee.children[0] : callee;
}

/** `b` for `a.b` and for `b`. */
export function lastName(node: Node): string {
  return textOf((node.kind === 'SelectorExpr' && child(node, 'FieldName')) || node);
}

/** `Close` for `a.Close()`, and undefined for anything but a call. */
export function calledName(node: Node | undefined): string | undefined {
  return node?.kind === 'CallExpr' ? lastName(calleeOf(node)) : undefined;
}

export function isBuiltinCall(node: Node | undefined, name: string): boolean {
  return node?.kind === 'CallExpr' && textOf(node.children[0]) === name;
}

/** `a` for `a.f()`. */
export function receiverOf(call: Node): Node | undefined {
  const callee = calleeOf(call);
  return callee.kind === 'SelectorExpr' ? callee.children[0] : undefined;
}

/** The call that has the node as an argument. */
export function callTaking({ parent }: Node): Node | undefined {
  return parent?.kind === 'Arguments' ? parent.parent : undefined;
}

/** `node()`, where the node is what is called. */
export function callOf(node: Node): Node | undefined {
  const outer = node.parent?.kind === 'ParameterizedExpr' ? node.parent : node;
  const call = outer.parent;
  return call?.kind === 'CallExpr' && call.children[0] === outer ? call : undefined;
}

/** `node.Method()`. */
export function methodCallOn({ parent }: Node): Node | undefined {
  return parent?.kind === 'SelectorExpr' ? callOf(parent) : undefined;
}

/** What a `for` loop ranges over. */
export function rangedOver(loop: Node): Node | undefined {
  if (loop.kind !== 'ForStatement') return undefined;
  const clause = child(loop, 'RangeClause');
  if (clause) return clause.children.at(-1);
  const isBareRange = /^for\s+range\b/.test(loop.file.text.slice(loop.from, loop.children[1]?.to));
  return isBareRange ? loop.children[1] : undefined;
}

/** The loop that ranges over the node. */
export function loopOver(node: Node): Node | undefined {
  const loop = node.parent?.kind === 'RangeClause' ? node.parent.parent : node.parent;
  return loop && rangedOver(loop) === node ? loop : undefined;
}

export function sidesOf(binding: Node | undefined): { left: Node[]; right: Node[] } | undefined {
  if (!binding || !BINDING.test(binding.kind)) return undefined;
  const sign = binding.children.findIndex(({ kind }) => /^(:?=|UpdateOp)$/.test(kind));
  if (sign < 0) return undefined;
  const isOperand = (node: Node): boolean =>
    !PUNCTUATION.test(node.kind) && node.kind !== 'range' && !isType(node);
  return {
    left: binding.children.slice(0, sign).filter(isOperand),
    right: binding.children.slice(sign + 1).filter(isOperand),
  };
}

/** What is assigned to the node, where it is on the left of `=` or `:=`, or a key in a literal. */
export function assignedTo(target: Node): Value | undefined {
  const { parent } = target;
  if (parent?.kind === 'Key') return { node: parent.parent!.children.at(-1)!, index: 0 };
  const sides = parent?.kind === 'RangeClause' ? undefined : sidesOf(parent);
  const index = sides?.left.indexOf(target) ?? -1;
  if (!sides || index < 0 || sides.right.length === 0) return undefined;
  return sides.right.length > index && sides.right.length > 1
    ? { node: sides.right[index], index: 0 }
    : { node: sides.right[0], index };
}

/** What the value is assigned to. */
export function targetOf({ node, index }: Value): Node | undefined {
  const sides = node.parent?.kind === 'RangeClause' ? undefined : sidesOf(node.parent);
  const at = sides?.right.indexOf(node) ?? -1;
  return at < 0 ? undefined : sides!.left[at + index];
}

/** A method's receiver is not among them. An unnamed parameter is its type. */
export function parametersOf(fn: Node): Node[] {
  const lists = fn.children.filter(({ kind }) => kind === 'Parameters');
  return namesIn(lists[fn.kind === 'MethodDecl' ? 1 : 0]);
}

/** Each result's name, or its type where it has no name. */
export function resultsOf(fn: Node): Node[] {
  const lists = fn.children.filter(({ kind }) => kind === 'Parameters');
  const list = lists[fn.kind === 'MethodDecl' ? 2 : 1];
  return list ? namesIn(list) : fn.children.filter(isType);
}

export function receiverName(fn: Node): Node | undefined {
  return fn.kind === 'MethodDecl'
    ? child(child(child(fn, 'Parameters'), 'Parameter'), 'DefName')
    : undefined;
}

function namesIn(list: Node | undefined): Node[] {
  return (list ? operands(list) : []).flatMap(({ children }) => {
    const names = children.filter(({ kind }) => kind === 'DefName');
    return names.length > 0 ? names : children.slice(-1);
  });
}

export function isDeferred(node: Node): boolean {
  const fn = functionAround(node);
  const isInDeferredLiteral = fn && callOf(fn)?.parent?.kind === 'DeferStatement';
  return (
    !!isInDeferredLiteral || ancestorsInFunction(node).some(({ kind }) => kind === 'DeferStatement')
  );
}

/** `a` for `a.b[c].d`. */
export function rootOf(node: Node): Node {
  const inner = unwrap(node);
  return /^(Selector|Index|Slice)Expr$/.test(inner.kind) ? rootOf(inner.children[0]) : inner;
}

export function isExported(name: string): boolean {
  return /^\p{Lu}/u.test(name);
}
