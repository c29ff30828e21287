import type { TreeCursor } from '@lezer/common';
import { parser } from '@lezer/go';
import type { FilePiece } from './declarations';
import { mend } from './mend';

/** A node of Lezer's Go grammar. Keywords and punctuation are nodes too, named by their text. */
export interface Node {
  kind: string;
  from: number;
  to: number;
  children: Node[];
  parent?: Node;
  file: GoFile;
}

export interface GoFile {
  /** As the profile would name it. */
  path: string;
  text: string;
  root: Node;
  /** The offset at which each line starts. */
  lineStarts: number[];
  /** Offsets at which the parser had to guess. */
  errors: number[];
}

const POSTFIX = /^(SelectorExpr|CallExpr|IndexExpr|SliceExpr|TypeAssertion|ParameterizedExpr)$/;
/** Deeper trees are generated chains such as `a + b + …`, and would overflow the stack. */
const MOST_DEPTH = 500;

/** With `piece`, the tree holds only that part of the file. */
export function parseGo(text: string, path: string = '', piece?: FilePiece): GoFile {
  const lineStarts = [0];
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) {
    lineStarts.push(at + 1);
  }
  const file = { path, text, lineStarts, errors: [] as number[] } as GoFile;
  const read = ' '.repeat(piece?.from ?? 0) + mend(text.slice(piece?.from, piece?.to)).text;
  file.root = build(parser.parse(read).cursor(), file, 0);
  return file;
}

function build(cursor: TreeCursor, file: GoFile, depth: number): Node {
  const node: Node = { kind: cursor.name, from: cursor.from, to: cursor.to, children: [], file };
  if (cursor.type.isError) file.errors.push(cursor.from);
  if (depth < MOST_DEPTH && cursor.firstChild()) {
    do {
      const child = build(cursor, file, depth + 1);
      child.parent = node;
      node.children.push(child);
    } while (cursor.nextSibling());
    cursor.parent();
  }
  return POSTFIX.test(node.kind) ? liftOperator(node) : node;
}

/** The grammar reads `<-a.b` as `(<-a).b`, and `n < len(s)` as `(n < len)(s)`. Go binds the other way. */
function liftOperator(postfix: Node): Node {
  const [operation] = postfix.children;
  if (operation?.kind !== 'UnaryExp' && operation?.kind !== 'BinaryExp') return postfix;
  const operand = operation.children.pop()!;
  postfix.children[0] = operand;
  operand.parent = postfix;
  postfix.from = operand.from;
  const inner = liftOperator(postfix);
  operation.children.push(inner);
  inner.parent = operation;
  operation.to = inner.to;
  return operation;
}

export function textOf({ file, from, to }: Node): string {
  return file.text.slice(from, to);
}

function lineAt({ lineStarts }: GoFile, offset: number): number {
  let [low, high] = [0, lineStarts.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (lineStarts[middle] <= offset) low = middle;
    else high = middle;
  }
  return low + 1;
}

export function firstLine(node: Node): number {
  return lineAt(node.file, node.from);
}

export function lastLine(node: Node): number {
  return lineAt(node.file, Math.max(node.from, node.to - 1));
}

export function child(node: Node | undefined, kind: string): Node | undefined {
  return node?.children.find((each) => each.kind === kind);
}

export function contains(outer: Node, inner: Node): boolean {
  return outer.file === inner.file && outer.from <= inner.from && inner.to <= outer.to;
}

/** The nearest first. */
export function ancestors(node: Node): Node[] {
  const all: Node[] = [];
  for (let at = node.parent; at; at = at.parent) all.push(at);
  return all;
}

/** The nodes under `root` that pass `test`, in the order of the source. */
export function findAll(
  root: Node,
  test: (node: Node) => boolean,
  enters: (node: Node) => boolean = () => true,
): Node[] {
  const found: Node[] = [];
  const visit = (node: Node): void => {
    if (test(node)) found.push(node);
    if (enters(node)) node.children.forEach(visit);
  };
  root.children.forEach(visit);
  return found;
}

/** Every node that touches a line, outer ones first. */
export function nodesOnLine(file: GoFile, line: number): Node[] {
  const from = file.lineStarts[line - 1];
  const to = file.lineStarts[line] ?? file.text.length;
  const touches = (node: Node): boolean => node.from < to && node.to > from;
  return findAll(file.root, touches, touches);
}
