import { reachOf } from '../go/reach';
import { importedCall } from '../go/scope';
import {
  argumentsOf,
  assignedTo,
  calledName,
  callTaking,
  isBuiltinCall,
  loopOver,
  methodCallOn,
  operatorOf,
  unwrap,
} from '../go/shapes';
import { textOf, type Node } from '../go/syntax';
import { definitionOf } from '../go/types';
import { usesOf } from '../go/uses';
import { conditionOf } from '../facts/words';
import type { Store } from './stores';

export interface Removals {
  /** Where entries leave the container, or it is replaced. */
  places: Node[];
  /** Where the container passes to code that was not read. */
  exits: Node[];
}

const REMOVING_METHOD =
  /^(Delete|LoadAndDelete|CompareAndDelete|Clear|Remove|Init|Pop|Reset|Truncate|Read|Next$|WriteTo|Del$|Purge|Evict|Dequeue|Unsubscribe|Unregister)/;
const REMOVING_FUNCTION = /^(maps\.(DeleteFunc|Clear)|container\/heap\.(Pop|Remove))$/;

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

function isEmptied(use: Node, kind: Store['kind']): boolean {
  const call = callTaking(use);
  if (call && argumentsOf(call)[0] === use) {
    return (
      isBuiltinCall(call, 'delete') ||
      isBuiltinCall(call, 'clear') ||
      REMOVING_FUNCTION.test(importedCall(call))
    );
  }
  if (kind === 'channel') return operatorOf(use.parent!) === '<-' || !!loopOver(use);
  return REMOVING_METHOD.test(calledName(methodCallOn(use)) ?? '');
}

/** An assignment that neither makes the container for the first time nor adds to it. */
function replaces(use: Node, kind: Store['kind']): boolean {
  const value = use.parent!.kind === 'Assignment' ? assignedTo(use)?.node : undefined;
  if (!value || use.parent!.children.some((each) => each.kind === 'UpdateOp')) return false;
  if (use.kind === 'IndexExpr' && kind === 'slot')
    return /^(nil|zero\w*)$|\{\}$|^\*new\(/.test(textOf(value));
  if (isBuiltinCall(value, 'append')) return textOf(argumentsOf(value)[0]) !== textOf(use);
  if (use.kind === 'IndexExpr') return kind === 'slice';
  return !/^if .*== nil|^unless .*!= nil/.test(conditionOf(use) ?? '');
}

export function removalsOf({ container, kind, at }: Store): Removals | undefined {
  const name = nameOfContainer(container);
  if (!name) return undefined;
  const source = sharedContainer(container);
  const shared = source && nameOfContainer(source);
  const names = shared ? [name, shared] : [name];
  const reaches = names.map((each) => reachOf(each));
  const whole = [...new Set([...names.flatMap(usesOf), ...reaches.flatMap(({ uses }) => uses)])];
  const entries = whole.flatMap((use) =>
    use.parent!.kind === 'IndexExpr' && use.parent!.children[0] === use ? [use.parent!] : [],
  );
  const inner = entries.flatMap((node) => reachOf({ node, index: 0 }).uses);
  const isNested =
    unwrap(container).kind === 'IndexExpr' || (!!source && unwrap(source).kind === 'IndexExpr');
  const places = [...new Set([...whole, ...entries, ...(isNested ? inner : [])])].filter(
    (use) =>
      use.parent !== at &&
      (((isNested || !entries.includes(use)) && isEmptied(use, kind)) || replaces(use, kind)),
  );
  return { places, exits: reaches.flatMap(({ exits }) => exits) };
}
