import { packageAround, remembered } from './packages';
import { importedCall, importOf, isGlobal } from './scope';
import {
  argumentsOf,
  assignedTo,
  callOf,
  callTaking,
  declarationAround,
  isExported,
  operands,
  parametersOf,
  targetOf,
} from './shapes';
import { child, findAll, textOf, type Node } from './syntax';
import {
  definitionOf,
  elementType,
  fieldsOf,
  functionsCalled,
  literalType,
  methodsBehind,
  typeOf,
} from './types';

export function isLocal(definition: Node): boolean {
  return definition.kind === 'DefName' && !isGlobal(definition);
}

/** Whether packages that were not read can reach it. */
export function isPublic(definition: Node): boolean {
  const { name, isWhole } = packageAround(definition);
  return !isLocal(definition) && (!isWhole || (isExported(textOf(definition)) && name !== 'main'));
}

function spellingsOf(definition: Node): Node[] {
  const name = textOf(definition);
  const home = packageAround(definition);
  const spelled = isLocal(definition)
    ? findAll(
        declarationAround(definition),
        (node) => /Name$/.test(node.kind) && textOf(node) === name,
      )
    : (isExported(name) ? home.all : [home]).flatMap((each) => each.named(name));
  return spelled.map((node) =>
    node.kind === 'FieldName' && node.parent!.kind === 'SelectorExpr' ? node.parent! : node,
  );
}

/**
 * The expressions that refer to a definition, itself among them. A method is also reached through
 * an interface that its type fits.
 */
export const usesOf = remembered((definition: Node): Node[] => {
  return spellingsOf(definition).filter((use) => {
    const found = definitionOf(use);
    return found
      ? found === definition
      : use.kind === 'SelectorExpr' && methodsBehind(use).includes(definition.parent!);
  });
});

/** Whether some `x.name` may be this field or method, where the type of `x` could not be worked out. */
export const hasDoubtfulUses = remembered((definition: Node): boolean => {
  const isDoubtful = (use: Node): boolean => {
    if (use.kind !== 'SelectorExpr' || definitionOf(use) || importOf(use.children[0])) return false;
    const owner = use.children[0];
    const made = assignedTo(definitionOf(owner) ?? owner)?.node;
    // The standard library returns none of the program's own types.
    return !typeOf(owner) && !/^[a-z]+(\/[a-z]+)*\.\w+$/.test(importedCall(made));
  };
  return definition.kind === 'FieldName' && spellingsOf(definition).some(isDoubtful);
});

export function readsOf(definition: Node): Node[] {
  return usesOf(definition).filter((use) => use.kind !== 'DefName' && !assignedTo(use));
}

/** The name that a function goes by. A literal has that of the variable that it is assigned to. */
export function nameOfFunction(fn: Node): Node | undefined {
  if (fn.kind !== 'FunctionLiteral')
    return child(fn, fn.kind === 'MethodDecl' ? 'FieldName' : 'DefName');
  const target = targetOf({ node: fn, index: 0 });
  return target && definitionOf(target);
}

interface Calls {
  calls: Node[];
  /** Whether code that was not read may call it too. */
  isOpen: boolean;
}

export function callsOf(fn: Node): Calls {
  const direct = callOf(fn);
  if (direct) return { calls: [direct], isOpen: false };
  const name = nameOfFunction(fn);
  if (!name) return { calls: [], isOpen: true };
  const found = callsThrough(name, new Set());
  return {
    ...found,
    isOpen: found.isOpen || (fn.kind === 'MethodDecl' && isExported(textOf(name))),
  };
}

/** The calls of a name, and of the parameters, variables and fields that its value is given to. */
function callsThrough(name: Node, seen: Set<Node>): Calls {
  const all: Calls = { calls: [], isOpen: isPublic(name) || hasDoubtfulUses(name) };
  seen.add(name);
  for (const read of readsOf(name)) {
    const call = callOf(read);
    const holders = call ? [] : holdersOf(read);
    if (call) all.calls.push(call);
    else if (holders.length === 0) all.isOpen = true;
    for (const holder of holders.filter((each) => !seen.has(each))) {
      const { calls, isOpen } = callsThrough(holder, seen);
      all.calls.push(...calls);
      all.isOpen ||= isOpen;
    }
  }
  return all;
}

function holdersOf(node: Node): Node[] {
  const [taker, target] = [callTaking(node), targetOf({ node, index: 0 })];
  if (taker) return parametersFor(node, taker);
  const holder = target
    ? definitionOf(target)
    : node.parent!.kind === 'Element' && fieldSetBy(node.parent!);
  return holder ? [holder] : [];
}

/** The parameters that an argument becomes. Empty where the function was not read. */
export function parametersFor(argument: Node, call: Node): Node[] {
  const index = argumentsOf(call).indexOf(argument);
  return functionsCalled(call).flatMap((fn) => {
    const all = parametersOf(fn);
    return all[Math.min(index, all.length - 1)] ?? [];
  });
}

/** The struct field that an element of a literal sets. */
export function fieldSetBy(element: Node): Node | undefined {
  const literal = element.parent!;
  const type = literalType(literal);
  if (elementType(type)) return undefined;
  const key = child(element, 'Key');
  return key ? definitionOf(key.children[0]) : fieldsOf(type)[operands(literal).indexOf(element)];
}
