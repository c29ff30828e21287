import type { Frame } from '@/lib/profile/model';
import { packageOf as importPathOf } from '@/lib/profile/origin';
import { compiledName, packagePrefix } from './function-name';
import { declarationAround, findOwn } from './shapes';
import { ancestors, findAll, firstLine, parseGo, textOf, type GoFile, type Node } from './syntax';

export interface SourceText {
  path: string;
  text: string;
}

const NAME = /^(VariableName|FieldName|DefName|TypeName)$/;
const packages = new WeakMap<GoFile, GoPackage>();

/** The files of one package. Each is parsed when a name in it is first asked for. */
export class GoPackage {
  /** What its functions' names start with in a profile. */
  readonly prefix: string;
  readonly importPath: string;
  /** As in its package clause. */
  readonly name: string;
  /** The imports whose declarations were looked for in vain. */
  readonly wanted = new Set<string>();
  private readonly parsed = new Map<string, GoFile>();
  private readonly byName = new Map<string, Node[]>();

  /** `all` is every package that was read, this one among them. */
  constructor(
    readonly sample: Frame,
    private readonly sources: SourceText[],
    readonly all: GoPackage[],
    /** False once a part of it is too large or does not parse, so that a use may lie there. */
    public isWhole: boolean,
  ) {
    this.prefix = packagePrefix(sample.function);
    this.importPath = importPathOf(sample.function);
    this.name = packageClause(sources[0].text) ?? '';
  }

  file(path: string): GoFile | undefined {
    const source = this.sources.find((each) => each.path === path);
    if (source && !this.parsed.has(path)) {
      const file = parseGo(source.text, path);
      // What the parser had to guess at has shapes that Go does not.
      const isBroken = ({ from, to }: Node): boolean =>
        file.errors.some((at) => at >= from && at <= to);
      file.root.children = file.root.children.filter((each) => !isBroken(each));
      this.isWhole &&= file.errors.length === 0;
      packages.set(file, this);
      this.parsed.set(path, file);
    }
    return this.parsed.get(path);
  }

  /** Every identifier with this text. */
  named(name: string): Node[] {
    let found = this.byName.get(name);
    if (!found) {
      const isIt = (node: Node): boolean =>
        node.to - node.from === name.length && NAME.test(node.kind) && textOf(node) === name;
      const word = new RegExp(`(?<!\\w)${name.replace(/[^\p{L}\d_]/gu, '')}(?!\\w)`);
      found = this.sources
        .filter(({ text }) => word.test(text))
        .flatMap(({ path }) => findAll(this.file(path)!.root, isIt));
      this.byName.set(name, found);
    }
    return found;
  }

  /** A frame for the node's line, with the name that the compiler gives its function. */
  frameOf(node: Node): Frame {
    const top = declarationAround(node);
    const literals = ancestors(node).filter(({ kind }) => kind === 'FunctionLiteral');
    const numbers = literals.map((literal, i) => {
      const beside = findOwn(literals[i + 1] ?? top, ({ kind }) => kind === 'FunctionLiteral');
      return beside.indexOf(literal) + 1;
    });
    const closure = numbers.length > 0 ? `.func${numbers.reverse().join('.')}` : '';
    const { origin } = this.sample;
    return {
      function: this.prefix + compiledName(top) + closure,
      file: node.file.path,
      line: firstLine(node),
      ...(origin && { origin }),
    };
  }
}

export function packageClause(text: string): string | undefined {
  return /^package[ \t]+([\p{L}\d_]+)/mu.exec(text.replace(/\/\*[\s\S]*?\*\/|^\uFEFF/g, ''))?.[1];
}

export function packageAround({ file }: Node): GoPackage {
  return packages.get(file)!;
}

export function frameOf(node: Node): Frame {
  return packageAround(node).frameOf(node);
}

/** Keeps each node's answer until another package is read, which may change it. */
export function remembered<T>(answerFor: (node: Node) => T): (node: Node) => T {
  const answers = new WeakMap<Node, { packages: number; answer: T }>();
  return (node) => {
    const packages = packageAround(node).all.length;
    if (answers.get(node)?.packages !== packages)
      answers.set(node, { packages, answer: answerFor(node) });
    return answers.get(node)!.answer;
  };
}

/** Reading one finding takes a few thousand steps, and 100,000 of them about a second. */
const MOST_STEPS = 300_000;
const spent = new WeakMap<GoPackage[], number>();

export class TooMuchCode extends Error {}

/** Counts a step of following a name or a value, so that no source can hold up a report. */
export function spendStep(node: Node): void {
  const { all } = packageAround(node);
  const steps = (spent.get(all) ?? 0) + 1;
  if (steps > MOST_STEPS) throw new TooMuchCode();
  spent.set(all, steps);
}
