import type { CodeFact } from '@/lib/model/code';
import { reachOf } from '../go/reach';
import { calledName, calleeOf, lastName, methodCallOn, targetOf } from '../go/shapes';
import { child, textOf, type Node } from '../go/syntax';
import { endingFacts, isAlwaysEnded, ownerFacts } from './endings';
import { fact, quote, who } from './words';

export interface Release {
  facts: CodeFact[];
  ends: 'never' | 'sometimes' | 'always' | 'elsewhere';
}

/** Whether one of `methods` is called on what `call` returns. A response is closed by its `Body`. */
export function readRelease(call: Node, methods: string[]): Release {
  const { uses, exits } = reachOf({ node: call, index: 0 });
  const bodies = uses
    .map(({ parent }) => parent!)
    .filter((each) => each.kind === 'SelectorExpr' && lastName(each) === 'Body');
  const all = [...uses, ...bodies.flatMap((node) => reachOf({ node, index: 0 }).uses)];
  const isRelease = ({ parent }: Node): boolean =>
    parent!.kind === 'SelectorExpr' && methods.includes(lastName(parent!));
  const places = all.filter(isRelease).map((use) => methodCallOn(use) ?? use);
  const target = targetOf({ node: call, index: 0 }) ?? child(call.parent, 'Key');
  const what =
    target && textOf(target) !== '_' ? quote(target) : `what ${quote(calleeOf(call))} returns`;
  if (places.length > 0) {
    const name = [
      ...new Set(places.map((each) => calledName(each) ?? lastName(each.parent!))),
    ].join(' or ');
    const facts = endingFacts(`${name} is called on ${what}`, places, call);
    return { facts, ends: isAlwaysEnded(call, places) ? 'always' : 'sometimes' };
  }
  const wanted = methods.slice(0, 2).join(' or ');
  return exits.length === 0 && bodies.length === 0
    ? {
        facts: [
          fact(`Nothing calls ${wanted} on ${what}.`, call),
          ...ownerFacts(uses, methods[0].toLowerCase()),
        ],
        ends: 'never',
      }
    : {
        facts: [
          fact(
            `${who(call)} does not call ${wanted} on ${what}.${exits.length > 0 ? ' Other code that receives the value may do so.' : ''}`,
            call,
          ),
        ],
        ends: 'elsewhere',
      };
}
