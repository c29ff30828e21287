import { reachOf } from '../go/reach';
import { importedCall } from '../go/scope';
import {
  argumentsOf,
  assignedTo,
  calledName,
  callTaking,
  functionAround,
  isBuiltinCall,
  loopOver,
  methodCallOn,
  operatorOf,
  parametersOf,
  receiverName,
  receiverOf,
  rootOf,
  unwrap,
} from '../go/shapes';
import { textOf, type Node } from '../go/syntax';
import { definitionOf, functionsCalled } from '../go/types';
import { callsOf, isLocal, usesOf } from '../go/uses';
import { conditionOf } from '../facts/words';
import { isFresh } from './lifetimes';
import type { StoreStatement } from './stores';

export interface Removals {
  /** Where entries leave the container, or it is replaced. */
  places: Node[];
  /** Where the container passes to code that was not read. */
  exits: Node[];
}

const REMOVING_METHOD =
  /^(Delete|LoadAndDelete|CompareAndDelete|Clear|Remove|Init|Pop|Reset|Truncate|Read|Next$|WriteTo|Del$|Purge|Evict|Dequeue|Unsubscribe|Unregister)/;

/** The variable or field that a container is, or is an entry of. */
export function nameOfContainer(container: Node): Node | undefined {
  const node = unwrap(container);
  return node.kind === 'IndexExpr' ? nameOfContainer(node.children[0]) : definitionOf(node);
}

/** What a local name for a container was read from, as `m.buckets[n]` in `b := m.buckets[n]`. */
export function sharedContainer(container: Node): Node | undefined {
  const name = unwrap(container).kind === 'VariableName' ? definitionOf(container) : undefined;
  const source = name && assignedTo(name)?.node;
  return source && nameOfContainer(source) ? source : undefined;
}

function isEmptied(use: Node, { kind, at }: StoreStatement): boolean {
  const call = callTaking(use);
  if (call && argumentsOf(call)[0] === use) {
    return (
      isBuiltinCall(call, 'delete') ||
      isBuiltinCall(call, 'clear') ||
      importedCall(call) === 'maps.DeleteFunc' ||
      (kind === 'list' && /^container\/heap\.(Pop|Remove)$/.test(importedCall(call)))
    );
  }
  if (kind === 'channel') return operatorOf(use.parent!) === '<-' || !!loopOver(use);
  // Only a container that is filled by a method is emptied by one.
  return at.kind === 'CallExpr' && REMOVING_METHOD.test(calledName(methodCallOn(use)) ?? '');
}

/** An assignment that neither makes the container for the first time nor adds to it. */
function replaces(use: Node, { kind, container }: StoreStatement): boolean {
  const value = use.parent!.kind === 'Assignment' ? assignedTo(use)?.node : undefined;
  if (!value || use.parent!.children.some((each) => each.kind === 'UpdateOp')) return false;
  // A second name for the container can be given another value, and a new owner its first.
  const root = definitionOf(rootOf(use));
  if (
    root &&
    (use.kind === 'VariableName'
      ? isLocal(root) && !isFresh(root)
      : isFresh(root) && functionAround(root) === functionAround(use))
  )
    return false;
  if (use.kind === 'IndexExpr' && kind === 'slot')
    return /^(nil|zero\w*)$|\{\}$|^\*new\(/.test(textOf(value));
  if (isBuiltinCall(value, 'append')) return textOf(argumentsOf(value)[0]) !== textOf(use);
  if (use.kind === 'IndexExpr' && container.kind !== 'IndexExpr') return false;
  return !/^if .*(== nil|!\w+`$)|^unless .*!= nil/.test(conditionOf(use) ?? '');
}

/** What a parameter or a receiver is called by those who pass it. */
function namesAtCallers(name: Node): Node[] {
  const fn = name.parent!.kind === 'Parameter' ? functionAround(name) : undefined;
  if (!fn) return [];
  const given = (call: Node): Node | undefined =>
    receiverName(fn) === name
      ? receiverOf(call)
      : argumentsOf(call)[parametersOf(fn).indexOf(name)];
  return callsOf(fn)
    .calls.flatMap((call) => given(call) ?? [])
    .flatMap((each) => nameOfContainer(each) ?? []);
}

export function removalsOf(store: StoreStatement): Removals | undefined {
  const { container, at } = store;
  const name = nameOfContainer(container);
  if (!name) return undefined;
  const source = sharedContainer(container);
  const shared = source && nameOfContainer(source);
  const names = [name, ...(shared ? [shared] : []), ...namesAtCallers(name)];
  const reaches = names.map((each) => reachOf(each));
  const whole = [...new Set([...names.flatMap(usesOf), ...reaches.flatMap(({ uses }) => uses)])];
  const entries = whole.flatMap((use) =>
    use.parent!.kind === 'IndexExpr' && use.parent!.children[0] === use ? [use.parent!] : [],
  );

  const isNested =
    unwrap(container).kind === 'IndexExpr' || (!!source && unwrap(source).kind === 'IndexExpr');
  const inner = isNested ? entries.flatMap((node) => reachOf({ node, index: 0 }).uses) : [];
  // A map or slice type may have methods of its own that remove.
  const inMethods = [...whole, ...entries]
    .flatMap((use) => methodCallOn(use) ?? [])
    .flatMap((call) => functionsCalled(call))
    .flatMap((fn) => receiverName(fn) ?? [])
    .flatMap(usesOf);
  const places = [...new Set([...whole, ...entries, ...inMethods, ...inner])].filter(
    (use) =>
      use.parent !== at &&
      (((isNested || !entries.includes(use)) && isEmptied(use, store)) || replaces(use, store)),
  );
  // Under a name that is only lent to this function, a removal may be anywhere.
  const isLent = names.every((each) => isLocal(each) && !isFresh(each));
  if (isLent && places.length === 0) return undefined;
  return { places, exits: reaches.flatMap(({ exits }) => exits) };
}
