/** Which declaration a plain name refers to, by Go's rules of scope. */
import { packageAround, type GoPackage } from './packages';
import { calleeOf, isFunction, lastName, operands } from './shapes';
import { child, findAll, textOf, type GoFile, type Node } from './syntax';

function defNames({ children }: Node): Node[] {
  return children.filter(({ kind }) => kind === 'DefName');
}

/** The names that a statement or clause declares for those after it. */
function declaredBy(node: Node): Node[] {
  switch (node.kind) {
    case 'DefName':
      return node.parent?.kind === 'TypeSwitchStatement' ? [node] : [];
    case 'VarDecl':
    case 'ConstDecl':
    case 'TypeDecl':
    case 'SpecList':
      return [...defNames(node), ...node.children.flatMap(declaredBy)];
    case 'VarSpec':
    case 'ConstSpec':
    case 'TypeSpec':
    case 'RangeClause':
    case 'ReceiveStatement':
    case 'Parameter':
      return defNames(node);
    case 'ForClause':
    case 'Case':
      return node.children.flatMap(declaredBy);
    case 'Parameters':
      return isFunction(node.parent!) ? node.children.flatMap(declaredBy) : [];
    default:
      return [];
  }
}

/** The first of the names that `holder` declares before `before`, which `:=` only assigns again. */
function declaredIn(holder: Node, before: Node, name: string): Node | undefined {
  const earlier = holder.children.slice(0, holder.children.indexOf(before));
  const caseStart = earlier.findLastIndex(({ kind }) => kind === 'Case');
  const visible = before.kind === 'Case' ? [] : earlier.slice(Math.max(0, caseStart));
  const parameters =
    holder.kind === 'Block' && isFunction(holder.parent!) ? holder.parent!.children : [];
  return [...parameters, ...visible].flatMap(declaredBy).find((each) => textOf(each) === name);
}

export function isGlobal(definition: Node): boolean {
  let top = definition.parent;
  while (top && /^(VarSpec|ConstSpec|TypeSpec|SpecList)$/.test(top.kind)) top = top.parent;
  return top?.parent?.kind === 'SourceFile';
}

export function globalIn(goPackage: GoPackage, name: string): Node | undefined {
  return goPackage
    .named(name)
    .find(
      (each) =>
        each.kind === 'DefName' &&
        isGlobal(each) &&
        !/^(PackageClause|ImportSpec)$/.test(each.parent!.kind),
    );
}

function localOf(use: Node): Node | undefined {
  const name = textOf(use);
  for (let at = use; at.parent?.parent; at = at.parent) {
    const found = declaredIn(at.parent, at, name);
    if (found) return found;
  }
  return undefined;
}

const known = new WeakMap<Node, Node | undefined>();

/** The declaration of a variable, function or type. Undefined for an import or a built-in name. */
export function declarationOf(use: Node): Node | undefined {
  if (!known.has(use)) known.set(use, lookUp(use));
  return known.get(use);
}

function lookUp(use: Node): Node | undefined {
  const name = textOf(use);
  if (name === '_') return undefined;
  if (use.kind === 'DefName') {
    const statement = use.parent!;
    const isShort = statement.kind === 'VarDecl' && /Block$/.test(statement.parent!.kind);
    return (isShort && declaredIn(statement.parent!, statement, name)) || use;
  }
  return localOf(use) ?? (importOf(use) ? undefined : globalIn(packageAround(use), name));
}

const imports = new WeakMap<GoFile, Map<string, string>>();

function importsOf(file: GoFile): Map<string, string> {
  if (!imports.has(file)) {
    const specs = file.root.children
      .filter(({ kind }) => kind === 'ImportDecl')
      .flatMap((each) => findAll(each, ({ kind }) => kind === 'ImportSpec'));
    const entries = specs.map((spec): [string, string] => {
      const path = textOf(spec.children.at(-1)!).slice(1, -1);
      const alias = child(spec, 'DefName');
      return [
        alias ? textOf(alias) : path.replace(/[/.]v\d+$|[.-]go$/, '').replace(/^.*\/(go-)?/, ''),
        path,
      ];
    });
    imports.set(file, new Map(entries));
  }
  return imports.get(file)!;
}

/** The import path, where the name is that of an imported package. */
export function importOf(use: Node): string | undefined {
  const path = use.kind === 'VariableName' ? importsOf(use.file).get(textOf(use)) : undefined;
  return path && !localOf(use) ? path : undefined;
}

/** What `pkg.Name` refers to, where that package was read. */
export function importedDeclaration(qualified: Node): Node | undefined {
  const [first, second] = operands(qualified);
  const path = importOf(first);
  const imported = packageAround(first).all.find(({ importPath }) => importPath === path);
  if (path && !imported) packageAround(first).wanted.add(path);
  return imported && second && globalIn(imported, textOf(second));
}

/** `context.WithCancel` for a call of it, whatever the import is named. Else an empty string. */
export function importedCall(call: Node | undefined): string {
  const callee = call?.kind === 'CallExpr' ? calleeOf(call) : undefined;
  const path = callee?.kind === 'SelectorExpr' && importOf(callee.children[0]);
  return path ? `${path.replace(/^golang\.org\/x\/(net|exp)\//, '')}.${lastName(callee)}` : '';
}
