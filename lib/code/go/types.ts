/** As much of Go's types as declarations spell out. Where they do not, the answer is undefined. */
import { receiverType } from './function-name';
import { packageAround, remembered, spendStep } from './packages';
import { declarationOf, importedDeclaration, importOf } from './scope';
import {
  argumentsOf,
  assignedTo,
  calleeOf,
  isBuiltinCall,
  isFunction,
  isType,
  lastName,
  operands,
  operatorOf,
  resultsOf,
  sidesOf,
  unwrap,
} from './shapes';
import { child, findAll, textOf, type Node } from './syntax';

/** Bounds a chain of declarations, which in source that does not compile may be a circle. */
const MOST_STEPS = 24;

/** Without pointers, parentheses and type arguments. */
function bare(type: Node | undefined): Node | undefined {
  const isWrapped = type && /^(Pointer|Parenthesized|Parameterized)Type$/.test(type.kind);
  return isWrapped ? bare(type.children.find(isType)) : type;
}

function specOf(type: Node | undefined): Node | undefined {
  const name = bare(type);
  if (!name || !/^(TypeName|VariableName|QualifiedType|SelectorExpr)$/.test(name.kind))
    return undefined;
  const spec = (name.children.length > 0 ? importedDeclaration(name) : declarationOf(name))?.parent;
  return spec?.kind === 'TypeSpec' ? spec : undefined;
}

/** The type that a name stands for, such as a `MapType`. */
export function underlying(type: Node | undefined, steps: number = 0): Node | undefined {
  const spec = steps < MOST_STEPS && specOf(type);
  return spec ? underlying(spec.children.at(-1), steps + 1) : bare(type);
}

/** `sync.Map` for `*sync.Map`, and `Conn` for `Conn[T]`. */
export function typeName(type: Node | undefined): string {
  const name = bare(type);
  return name ? textOf(name) : '';
}

export function elementType(type: Node | undefined): Node | undefined {
  const container = underlying(type);
  return /^(Map|Slice|Array|Channel)Type$/.test(container?.kind ?? '')
    ? container!.children.at(-1)
    : undefined;
}

export function keyType(type: Node | undefined): Node | undefined {
  const container = underlying(type);
  return container?.kind === 'MapType' ? container.children.find(isType) : undefined;
}

function fieldDeclarations(type: Node | undefined): Node[] {
  const body = child(underlying(type), 'StructBody');
  return body ? operands(body) : [];
}

/** An embedded field is its type. */
export function fieldsOf(type: Node | undefined): Node[] {
  return fieldDeclarations(type).flatMap(({ children }) => {
    const names = children.filter(({ kind }) => kind === 'FieldName');
    return names.length > 0 ? names : children.filter(isType);
  });
}

const receiverOfMethod = remembered(receiverType);

/** The name of a field or a method, at its declaration. */
export function memberOf(type: Node | undefined, name: string, steps: number): Node | undefined {
  const spec = specOf(type);
  if (spec) spendStep(spec);
  const fields = fieldsOf(type);
  const isMethod = ({ parent }: Node): boolean =>
    receiverOfMethod(parent!) === textOf(spec!.children[0]);
  const own =
    fields.find((field) => field.kind === 'FieldName' && textOf(field) === name) ??
    (spec && packageAround(spec).named(name).find(isMethod));
  if (own || steps >= MOST_STEPS) return own;
  // Steps rise fast here, since embedded types branch.
  return fields
    .filter(isType)
    .map((embedded) => memberOf(embedded, name, steps + 6))
    .find(Boolean);
}

/** The type of `{…}`, which inside another literal may be left out. */
export function literalType(value: Node): Node | undefined {
  const outer = value.parent!;
  if (outer.kind === 'TypedLiteral') return outer.children[0];
  return outer.kind === 'Element' ? elementType(literalType(outer.parent!)) : undefined;
}

const definitions = new WeakMap<Node, Node>();

/** The name that an expression refers to, at its declaration: a variable, field, function or method. */
export function definitionOf(expression: Node, steps: number = 0): Node | undefined {
  const found = definitions.get(expression) ?? findDefinition(unwrap(expression), steps);
  if (found) definitions.set(expression, found);
  return found;
}

function findDefinition(node: Node, steps: number): Node | undefined {
  spendStep(node);
  if (node.kind === 'VariableName' && node.parent?.kind === 'Key') {
    const type = literalType(node.parent.parent!.parent!);
    if (!elementType(type)) return memberOf(type, textOf(node), steps);
  }
  if (node.kind === 'VariableName' || node.kind === 'DefName') return declarationOf(node);
  if (node.kind !== 'SelectorExpr') return undefined;
  if (importOf(node.children[0])) return importedDeclaration(node);
  const owner = typeOf(node.children[0], 0, steps + 1);
  if (owner) return memberOf(owner, lastName(node), steps);
  // A name that is not exported can only be one of this package's.
  const members = /^[a-z_]/.test(lastName(node)) ? membersNamed(node, lastName(node)) : [];
  return members.length === 1 ? members[0] : undefined;
}

function membersNamed(near: Node, name: string): Node[] {
  return packageAround(near)
    .named(name)
    .filter(
      ({ kind, parent }) => kind === 'FieldName' && /^(Field|Method)Decl$/.test(parent!.kind),
    );
}

/** The functions that a call may run, as far as they were read. */
export function functionsCalled(call: Node, steps: number = 0): Node[] {
  const callee = calleeOf(call);
  if (callee.kind === 'FunctionLiteral') return [callee];
  const definition = definitionOf(callee, steps + 1);
  if (definition && isFunction(definition.parent!)) return [definition.parent!];
  const held = definition && assignedTo(definition)?.node;
  if (held?.kind === 'FunctionLiteral') return [held];
  return callee.kind === 'SelectorExpr' ? methodsBehind(callee, steps) : [];
}

/** For `x.Name` where `x` is an interface: that method of each type that has all of its methods. */
export function methodsBehind(selector: Node, steps: number = 0): Node[] {
  const owner = underlying(typeOf(selector.children[0], 0, steps + 1));
  if (owner?.kind !== 'InterfaceType') return [];
  const [known, name] = [implementations(owner), lastName(selector)];
  if (!known.has(name)) known.set(name, methodsFitting(owner, name));
  return known.get(name)!;
}

/** An interface's methods by name. One with hundreds of types behind it is asked about often. */
const implementations = remembered(() => new Map<string, Node[]>());

function methodsFitting(interfaceType: Node, name: string): Node[] {
  const required = findAll(interfaceType, ({ kind }) => kind === 'MethodElem').map(({ children }) =>
    textOf(children[0]),
  );
  const fits = (method: Node): boolean => {
    const [type] = findAll(child(method, 'Parameters')!, ({ kind }) => kind === 'TypeName');
    return required.every((each) => memberOf(type, each, 0));
  };
  return membersNamed(interfaceType, name)
    .map(({ parent }) => parent!)
    .filter(isFunction)
    .filter(fits);
}

export function typeOfDefinition(definition: Node, steps: number = 0): Node | undefined {
  const holder = definition.parent!;
  if (isFunction(holder)) return isType(definition) ? definition : undefined;
  const stated = holder.children.find(isType);
  if (stated) return stated;
  if (holder.kind === 'RangeClause') {
    const over = typeOf(holder.children.at(-1)!, 0, steps + 1);
    const isFirst = sidesOf(holder)?.left[0] === definition;
    return isFirst && underlying(over)?.kind !== 'ChannelType' ? keyType(over) : elementType(over);
  }
  const value = assignedTo(definition);
  return value && typeOf(value.node, value.index, steps + 1);
}

export function typeOf(node: Node, index: number = 0, steps: number = 0): Node | undefined {
  if (steps >= MOST_STEPS) return undefined;
  const of = (inner: Node | undefined): Node | undefined => inner && typeOf(inner, 0, steps + 1);
  switch (node.kind) {
    case 'VariableName':
    case 'DefName':
    case 'SelectorExpr': {
      const definition = definitionOf(node, steps + 1);
      return definition && typeOfDefinition(definition, steps + 1);
    }
    case 'TypedLiteral':
    case 'Conversion':
    case 'TypeAssertion':
      return index === 0 ? node.children.find(isType) : undefined;
    case 'ParenthesizedExpr':
      return of(node.children[1]);
    case 'SliceExpr':
      return of(node.children[0]);
    case 'IndexExpr':
      return index === 0 ? elementType(of(node.children[0])) : undefined;
    case 'UnaryExp':
      return operatorOf(node) === '<-' ? elementType(of(node.children[1])) : of(node.children[1]);
    case 'CallExpr': {
      const [first] = argumentsOf(node);
      if (isBuiltinCall(node, 'make') || isBuiltinCall(node, 'new')) return first;
      if (isBuiltinCall(node, 'append')) return of(first);
      const [fn] = functionsCalled(node, steps + 1);
      const result = fn && resultsOf(fn)[index];
      return result && typeOfDefinition(result, steps + 1);
    }
    default:
      return undefined;
  }
}
