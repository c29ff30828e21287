import { child, findAll, textOf, type Node } from './syntax';

/** What a compiled function's name says about its place in the source. */
export interface CompiledName {
  /** The names in it after the package, without the compiler's own parts. */
  names: string[];
  /**
   * `literal` is a function literal, `wrapper` the call of a go or defer statement, and `range` the
   * body of a loop over a function.
   */
  part: 'body' | 'literal' | 'wrapper' | 'range';
  /** How many literals deep it lies in the last of `names`. */
  depth: number;
}

const LITERAL = /^(func)?\d+$/;
const WRAPPER = /^(gowrap|deferwrap)\d+$/;

function withoutBrackets(name: string): string {
  let [plain, depth] = ['', 0];
  for (const char of name) {
    if (char === '[') depth++;
    else if (char === ']') depth--;
    else if (depth === 0) plain += char;
  }
  return plain;
}

/** Up to and with the dot after the package. Dots in a path's last element are escaped. */
export function packagePrefix(name: string): string {
  const head = name.split(/[[(]/, 1)[0];
  return head.slice(0, head.indexOf('.', head.lastIndexOf('/') + 1) + 1);
}

export function readCompiledName(name: string): CompiledName {
  const local = withoutBrackets(name.slice(packagePrefix(name).length))
    .replace(/[(*)]|-fm$|\.abi(0|internal)$/g, '')
    .replace(/·dwrap·/, '.deferwrap')
    // Declared init functions are numbered. Large map literals and old closures have own names.
    .replace(/^(map\.)?init\.\d+|^glob\.(?=\.)/, 'init');
  const segments = local.replace(/-range\d+/g, '').split('.');
  const last = segments.length > 1 ? segments.at(-1)! : '';
  return {
    depth: segments.length - 1 - segments.findLastIndex((each) => !LITERAL.test(each)),
    names: segments.filter((each, i) => i === 0 || !(LITERAL.test(each) || WRAPPER.test(each))),
    part: /-range\d+$/.test(local)
      ? 'range'
      : WRAPPER.test(last)
        ? 'wrapper'
        : LITERAL.test(last)
          ? 'literal'
          : 'body',
  };
}

export function isDeclaredFunction({ kind }: Node): boolean {
  return kind === 'FunctionDecl' || kind === 'MethodDecl';
}

/** The name of a method's receiver type, with no star. */
export function receiverType(declaration: Node): string | undefined {
  if (declaration.kind !== 'MethodDecl') return undefined;
  const [type] = findAll(child(declaration, 'Parameters')!, ({ kind }) => kind === 'TypeName');
  return type && textOf(type);
}

/** A top-level declaration's own name. Variables are set by `init`. */
export function declaredName(declaration: Node): string {
  const name = child(declaration, declaration.kind === 'MethodDecl' ? 'FieldName' : 'DefName');
  return name && isDeclaredFunction(declaration) ? textOf(name) : 'init';
}

/** As a profile has it after the package, such as `(*Server).Close`. */
export function compiledName(declaration: Node): string {
  const [type, name] = [receiverType(declaration), declaredName(declaration)];
  if (!type) return name;
  const isPointer = textOf(child(declaration, 'Parameters')!).includes('*');
  return isPointer ? `(*${type}).${name}` : `${type}.${name}`;
}
