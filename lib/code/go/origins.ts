/** Follows a value back to where it comes from. */
import { packageAround } from './packages';
import { importedCall } from './scope';
import {
  argumentsOf,
  assignedTo,
  findOwn,
  functionAround,
  operands,
  parametersOf,
  resultsOf,
  unwrap,
  type Value,
} from './shapes';
import { child, contains, textOf, type Node } from './syntax';
import { definitionOf, functionsCalled } from './types';
import { callsOf, fieldSetBy, hasDoubtfulUses, isPublic, usesOf } from './uses';

/** What a finding's stack shows of the way to its site. */
export interface Stack {
  /** The call that runs each function. */
  calls: ReadonlyMap<Node, Node>;
  /** The statement that starts the goroutines. */
  start?: Node;
}

export interface ValueOrigin extends Value {
  /**
   * `made`: `node` is an expression that cannot be followed further. `given`: it is a parameter or
   * a name that other code sets. `unset`: it is a name that nothing assigns to.
   */
  how: 'made' | 'given' | 'unset';
  /** The calls that returned it and the parameters that it passed, from the use backwards. */
  path: Node[];
}

/** Enough for a value that is handed through a package, and a bound on one that all of it shares. */
const MOST_VISITS = 200;
/** These end when their first argument does. */
const SAME_CONTEXT = /^context\.WithValue$|\/metadata\.(New|AppendTo)\w+Context$/;

export function originsOf(start: Node, stack: Stack): ValueOrigin[] {
  const origins: ValueOrigin[] = [];
  const seen = new Set<Node>();
  const path: Node[] = [];
  const add = (how: ValueOrigin['how'], node: Node, index = 0): void =>
    void origins.push({ how, node, index, path: [...path] });

  function follow({ node: wrapped, index }: Value): void {
    const node = unwrap(wrapped);
    if (seen.has(node)) return;
    seen.add(node);
    if (seen.size > MOST_VISITS) return add('given', node);
    if (node.kind === 'CallExpr') return followCall(node, index);
    const definition = definitionOf(node);
    if (definition) followName(definition);
    else add('made', node, index);
  }

  function followCall(call: Node, index: number): void {
    if (SAME_CONTEXT.test(importedCall(call)))
      return follow({ node: argumentsOf(call)[0], index: 0 });
    const called = functionsCalled(call).filter((fn) => child(fn, 'Block'));
    if (called.length !== 1) return add('made', call, index);
    path.push(call);
    for (const statement of findOwn(called[0], ({ kind }) => kind === 'ReturnStatement')) {
      const values = operands(statement);
      if (values.length === 1) follow({ node: values[0], index });
      else if (values[index]) follow({ node: values[index], index: 0 });
      else if (resultsOf(called[0])[index]) followName(resultsOf(called[0])[index]);
    }
    path.pop();
  }

  const followed = new Set<Node>();
  function followName(definition: Node): void {
    if (followed.has(definition)) return;
    followed.add(definition);
    const uses = usesOf(definition);
    const values = [...uses.flatMap((use) => assignedTo(use) ?? []), ...unkeyedValues(definition)];
    values.forEach(follow);
    const fn = definition.parent!.kind === 'Parameter' ? functionAround(definition) : undefined;
    const position = fn ? parametersOf(fn).indexOf(definition) : -1;
    if (position >= 0) return followParameter(fn!, definition, position);
    const isSetElsewhere =
      /^(RangeClause|TypeSwitchStatement|Parameter)$/.test(definition.parent!.kind) ||
      isPublic(definition) ||
      hasDoubtfulUses(definition) ||
      uses.some(({ parent }) => parent!.kind === 'UnaryExp' && textOf(parent!).startsWith('&'));
    if (values.length === 0) add(isSetElsewhere ? 'given' : 'unset', definition);
  }

  function followParameter(fn: Node, definition: Node, position: number): void {
    const known =
      path.findLast((step) => step.kind === 'CallExpr' && functionsCalled(step).includes(fn)) ??
      stack.calls.get(fn);
    path.push(definition);
    const { calls, isOpen } = known ? { calls: [known], isOpen: false } : callsOf(fn);
    const outer = calls.filter((call) => !contains(fn, call));
    if (isOpen || outer.length === 0) add('given', definition);
    for (const call of outer) {
      const given = argumentsOf(call)[position];
      if (given) follow({ node: given, index: 0 });
      else add('given', definition);
    }
    path.pop();
  }

  follow({ node: start, index: 0 });
  return origins;
}

/** What literals such as `T{a, b}` give a field. */
function unkeyedValues(field: Node): Value[] {
  const spec = field.parent?.parent?.parent?.parent;
  if (field.kind !== 'FieldName' || spec?.kind !== 'TypeSpec') return [];
  return packageAround(field)
    .named(textOf(spec.children[0]))
    .flatMap(({ parent }) => (parent!.kind === 'TypedLiteral' ? operands(parent!.children[1]) : []))
    .filter((element) => !child(element, 'Key') && fieldSetBy(element) === field)
    .map((element) => ({ node: element.children[0], index: 0 }));
}
