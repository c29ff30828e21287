import type { Frame } from '@/lib/profile/model';
import { shortFunction } from '@/lib/util/display';
import { declarationsAround } from './go/declarations';
import {
  compiledName,
  declaredName,
  isDeclaredFunction,
  readCompiledName,
  receiverType,
  type CompiledName,
} from './go/function-name';
import { rangedOver } from './go/shapes';
import {
  child,
  findAll,
  firstLine,
  lastLine,
  nodesOnLine,
  parseGo,
  textOf,
  type GoFile,
  type Node,
} from './go/syntax';

export type FrameMatch =
  /** The lines are those of the function, or of the literal, loop or statement that it is made of. */
  | { matches: true; firstLine: number; lastLine: number }
  /** `reason` is a sentence. */
  | { matches: false; reason: string };

/** The compiler inlines up to 80 nodes, which hardly ever take more lines than this. */
const MOST_INLINED_LINES = 40;

/**
 * Whether the frame's line lies in the function that the frame names. A frame with no line is
 * looked up by its name. Source that has moved by a few lines within one function may still pass.
 */
export function matchFrame(text: string, frame: Frame): FrameMatch {
  const { line } = frame;
  const piece = line > 0 ? declarationsAround(text, line, line) : undefined;
  const found = locate(parseGo(text, '', piece), frame);
  return typeof found === 'string'
    ? { matches: false, reason: found }
    : { matches: true, firstLine: firstLine(found), lastLine: lastLine(found) };
}

/** The frame's function, or why it is not there. */
export function locate(file: GoFile, { function: fullName, line }: Frame): Node | string {
  const name = readCompiledName(fullName);
  const wanted = shortFunction(fullName);
  if (line <= 0) {
    const declared = file.root.children.find((each) => isNamed(each, name, true));
    return declared ?? `The file has no function ${wanted}.`;
  }
  const lines = file.lineStarts.length - Number(file.text.endsWith('\n'));
  if (line > lines) return `The file has ${lines} lines, but the profile refers to line ${line}.`;
  const nodes = nodesOnLine(file, line);
  const tops = nodes.filter(({ parent, kind }) => parent === file.root && kind !== ';');
  const top = tops.find((each) => isNamed(each, name) || mayBeInlined(each, name));
  if (!top) {
    const other = tops.find(isDeclaredFunction);
    const place = other ? `is in ${compiledName(other)}` : 'is outside any function';
    return `Line ${line} ${place}, but the profile says that it is in ${wanted}.`;
  }
  if (!nodes.some((node) => firstLine(node) === line || lastLine(node) === line)) {
    return `Line ${line} has no code, but the profile says that it is in ${wanted}.`;
  }
  return (
    partOf(top, nodes, name, line) ??
    (isNamed(top, name) && hidesClosures(fullName, nodes) ? top : undefined) ??
    `Line ${line} is in another part of ${compiledName(top)} than ${wanted}.`
  );
}

/** A closure that was inlined has its callers' names first, and its own function's last. */
function isNamed(top: Node, { names, part }: CompiledName, orOnlyInner = false): boolean {
  if (!isDeclaredFunction(top) && (orOnlyInner || top.kind !== 'VarDecl')) return false;
  const own = [receiverType(top), declaredName(top)].filter(Boolean);
  const given = part === 'body' && !orOnlyInner ? names : names.slice(-own.length);
  return given.join() === own.join() || isLinkedAs(top, given);
}

/** `//go:linkname local other/pkg.name` compiles a function under the second name. */
function isLinkedAs(top: Node, names: string[]): boolean {
  if (top.kind !== 'FunctionDecl') return false;
  const start = top.file.text.indexOf(`//go:linkname ${declaredName(top)} `);
  if (start < 0) return false;
  const [, , target] = top.file.text.slice(start, start + 500).split(/\s+/);
  return readCompiledName(target).names.join() === names.join();
}

/** A call of C is compiled as a closure, and so is a method value in generic code. */
function hidesClosures(fullName: string, nodes: Node[]): boolean {
  const isC = (node: Node): boolean => node.kind === 'VariableName' && textOf(node) === 'C';
  return fullName.includes('[') || nodes.some(isC);
}

/** An inlined function's loop body has only its caller's name, as did its closure before Go 1.21. */
function mayBeInlined(top: Node, { part }: CompiledName): boolean {
  const preventsInlining = ({ kind }: Node): boolean => /^(Go|Defer|Select)Statement$/.test(kind);
  return (
    (part === 'literal' || part === 'range') &&
    isDeclaredFunction(top) &&
    lastLine(top) - firstLine(top) < MOST_INLINED_LINES &&
    findAll(top, preventsInlining).length === 0
  );
}

function partOf(
  top: Node,
  nodes: Node[],
  { part, depth }: CompiledName,
  line: number,
): Node | undefined {
  const literals = nodes.filter(({ kind }) => kind === 'FunctionLiteral');
  const statement = nodes.findLast(({ kind }) => /^(Go|Defer)Statement$/.test(kind));
  switch (part) {
    case 'body':
      return literals.some((each) => isWellInside(each, line)) ? undefined : top;
    case 'literal': {
      // On its first and last line, a nested literal shares the line with the one around it.
      const sure = literals.findLastIndex((each) => isWellInside(each, line));
      const named = Math.min(depth, literals.length) - 1;
      // Before Go 1.22, wrappers were numbered with the literals.
      return literals[Math.max(sure, named)] ?? statement;
    }
    case 'wrapper':
      return statement;
    case 'range':
      return nodes.findLast((node) => rangedOver(node));
  }
}

function isWellInside(literal: Node, line: number): boolean {
  return firstLine(child(literal, 'Block') ?? literal) < line && line < lastLine(literal);
}
