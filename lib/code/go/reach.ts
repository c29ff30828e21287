/** Follows a value forward, through the variables, fields, calls and containers that it is put in. */
import type { ValueOrigin } from './origins';
import { spendStep } from './packages';
import {
  argumentsOf,
  callTaking,
  functionAround,
  isBuiltinCall,
  isTransparent,
  loopOver,
  operands,
  operatorOf,
  resultsOf,
  sidesOf,
  targetOf,
  unwrap,
  type Value,
} from './shapes';
import { child, textOf, type Node } from './syntax';
import { definitionOf } from './types';
import { callsOf, fieldSetBy, hasDoubtfulUses, isPublic, parametersFor, readsOf } from './uses';

export interface ValueReach {
  /** Every expression that may stand for the value. */
  uses: Node[];
  /** Where it passes to code that was not read. With none, `uses` is all that can happen to it. */
  exits: Node[];
}

/** Beyond this, the value is taken to go everywhere. */
const MOST_VISITS = 1000;
const KEEPS_NOTHING = /^(len|cap|close|delete|clear|copy|print|println)$/;

/**
 * `start` is a value, or the name of a variable or field at its declaration. Where a function has
 * one of `via` among its calls, the value is returned to that call alone.
 */
export function reachOf(start: Value | Node, via: Node[] = []): ValueReach {
  const reach: ValueReach = { uses: [], exits: [] };
  const seen = new Set<Node>();
  const leave = (node: Node): void => void reach.exits.push(node);

  /** `depth` is how many containers deep the value lies in what is followed. */
  function intoName(definition: Node | undefined, depth: number, at: Node): void {
    if (!definition) return leave(at);
    if (seen.has(definition)) return;
    seen.add(definition);
    if (isPublic(definition) || hasDoubtfulUses(definition)) leave(definition);
    const fn = definition.parent!.kind === 'Parameter' && functionAround(definition);
    if (fn && resultsOf(fn).includes(definition))
      outOf(fn, resultsOf(fn).indexOf(definition), depth, at);
    for (const read of readsOf(definition)) follow({ node: read, index: 0 }, depth);
  }

  function intoTarget(target: Node, depth: number): void {
    if (textOf(target) === '_') return;
    if (target.kind !== 'IndexExpr') return intoName(definitionOf(target), depth, target);
    // A local name for a map or slice may be a second name for it.
    if (unwrap(target.children[0]).kind === 'VariableName') leave(target);
    intoTarget(target.children[0], depth + 1);
  }

  function outOf(fn: Node, index: number, depth: number, at: Node): void {
    const { calls, isOpen } = callsOf(fn);
    const taken = calls.filter((call) => via.includes(call));
    if (isOpen && taken.length === 0) leave(at);
    for (const call of taken.length > 0 ? taken : calls) follow({ node: call, index }, depth);
  }

  function intoCall(call: Node, argument: Node, depth: number): void {
    if (KEEPS_NOTHING.test(textOf(call.children[0]))) return;
    if (isBuiltinCall(call, 'append')) {
      const isWhole = argumentsOf(call)[0] === argument || child(argument.parent, '...');
      return follow({ node: call, index: 0 }, isWhole ? depth : depth + 1);
    }
    const parameters = parametersFor(argument, call);
    if (parameters.length === 0) leave(argument);
    for (const each of parameters)
      intoName(each, child(each.parent, '...') ? depth + 1 : depth, argument);
  }

  function follow(value: Value, depth: number): void {
    const { node, index } = value;
    if (seen.has(node)) return;
    seen.add(node);
    spendStep(node);
    if (seen.size > MOST_VISITS) return leave(node);
    if (depth === 0) reach.uses.push(node);
    const parent = node.parent!;
    const onward = (by: number): void => follow({ node: parent, index: 0 }, depth + by);
    const isFirst = parent.children[0] === node;
    const [target, call, loop] = [targetOf(value), callTaking(node), loopOver(node)];
    if (target) intoTarget(target, depth);
    else if (call) intoCall(call, node, depth);
    else if (isTransparent(parent) || /^(Conversion|SliceExpr)$/.test(parent.kind)) onward(0);
    else if (parent.kind === 'ReturnStatement') {
      outOf(functionAround(node)!, operands(parent).indexOf(node) + index, depth, node);
    } else if (parent.kind === 'Element') intoName(fieldSetBy(parent), depth, node);
    else if (parent.kind === 'SendStatement' && !isFirst) {
      // Whoever receives may know the channel by another name.
      leave(node);
      intoTarget(parent.children[0], depth + 1);
    } else if (parent.kind === 'IndexExpr' && !isFirst) {
      if (sidesOf(parent.parent)?.left.includes(parent)) intoTarget(parent, depth);
    } else if (depth > 0 && loop) {
      for (const each of sidesOf(parent)?.left ?? []) intoTarget(each, depth - 1);
    } else if (depth > 0 && (parent.kind === 'IndexExpr' || operatorOf(parent) === '<-'))
      onward(-1);
  }

  if ('index' in start) follow(start, 0);
  else intoName(start, 0, start);
  return reach;
}

/** All that may stand for the same thing as an expression, and where that is out of sight. */
export function aliasesOf(node: Node, origins: ValueOrigin[]): ValueReach {
  const reaches = origins.map((each) => reachOf(each.how === 'made' ? each : each.node, each.path));
  const name = definitionOf(node);
  if (name) reaches.push(reachOf(name));
  const given = origins.filter(({ how }) => how === 'given').map((each) => each.node);
  return {
    uses: [...new Set([node, ...reaches.flatMap(({ uses }) => uses)])],
    exits: [...given, ...reaches.flatMap(({ exits }) => exits)],
  };
}
