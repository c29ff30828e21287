import type { CodeFact } from '@/lib/model/code';
import { endingFacts, ownerFacts } from '../facts/endings';
import { fact, listed, nothingDoes, quote, who } from '../facts/words';
import { isContext } from '../facts/contexts';
import { originsOf, type Stack, type ValueOrigin } from '../go/origins';
import { aliasesOf } from '../go/reach';
import { importedCall } from '../go/scope';
import {
  argumentsOf,
  calledName,
  callTaking,
  isBuiltinCall,
  lastName,
  loopOver,
  operatorOf,
  receiverOf,
} from '../go/shapes';
import { textOf, type Node } from '../go/syntax';
import { typeName, typeOf } from '../go/types';

export interface PlainChannel {
  kind: 'plain';
  /** As it is written where they wait. */
  node: Node;
  origins: ValueOrigin[];
  /** The calls of `make` among the origins. */
  makes: Node[];
  sends: Node[];
  receives: Node[];
  closes: Node[];
  /** Where it comes from or goes to code that was not read. */
  exits: Node[];
}

export type GoChannel =
  | PlainChannel
  | { kind: 'context'; node: Node; context: Node }
  | { kind: 'ticker' | 'timer' | 'nil'; node: Node };

function clockOf(node: Node, stack: Stack): 'ticker' | 'timer' | undefined {
  const owner =
    node.kind === 'SelectorExpr' && lastName(node) === 'C' ? node.children[0] : undefined;
  const names = owner
    ? [typeName(typeOf(owner)), ...originsOf(owner, stack).map((each) => importedCall(each.node))]
    : [importedCall(node)];
  if (names.some((name) => /^time\.(Tick|(New)?Ticker)$/.test(name))) return 'ticker';
  return names.some((name) => /^time\.(After|(New)?Timer)$/.test(name)) ? 'timer' : undefined;
}

function contextOf(node: Node, stack: Stack): Node | undefined {
  const owner = calledName(node) === 'Done' ? receiverOf(node) : undefined;
  return owner && (isContext(owner) || originsOf(owner, stack).some((each) => isContext(each.node)))
    ? owner
    : undefined;
}

function isNil({ how, node }: ValueOrigin): boolean {
  return how === 'unset' || textOf(node) === 'nil';
}

export function readChannel(node: Node, stack: Stack): GoChannel {
  const origins = originsOf(node, stack);
  const real = origins.filter((origin) => !isNil(origin));
  if (origins.length > 0 && real.length === 0) return { kind: 'nil', node };
  const clocks = new Set(real.map((each) => clockOf(each.node, stack)));
  const [clock] = clocks;
  if (clock && clocks.size === 1) return { kind: clock, node };
  const context = real.length === 1 && contextOf(real[0].node, stack);
  if (context) return { kind: 'context', node, context };

  const makes = real.map((each) => each.node).filter((each) => isBuiltinCall(each, 'make'));
  const { uses, exits } = aliasesOf(node, real);
  const foreign = real.map((each) => each.node).filter((each) => !makes.includes(each));
  return {
    kind: 'plain',
    node,
    origins,
    makes,
    sends: uses.filter(
      (use) => use.parent!.kind === 'SendStatement' && use.parent!.children[0] === use,
    ),
    receives: uses.filter((use) => operatorOf(use.parent!) === '<-' || loopOver(use)),
    closes: uses.filter((use) => isBuiltinCall(callTaking(use), 'close')),
    exits: [...foreign, ...exits],
  };
}

function bufferOf(make: Node): string {
  const size = argumentsOf(make)[1];
  if (!size || textOf(size) === '0') return 'no buffer';
  return `a buffer of ${size.kind === 'Number' ? textOf(size) : quote(size)}`;
}

/** Where the channel comes from. */
export function originFacts({ node, makes, origins }: PlainChannel): CodeFact[] {
  if (makes.length > 0) {
    const buffers = [...new Set(makes.map(bufferOf))].join(' or ');
    const also = origins.some((each) => !isNil(each) && !makes.includes(each.node))
      ? ' It may also come from elsewhere.'
      : '';
    return [
      fact(
        `${quote(node)} is made in ${listed(makes.map(who))}, with ${buffers}.${also}`,
        makes[0],
      ),
    ];
  }
  const [origin] = origins;
  if (origins.length !== 1 || origin.node === node) return [];
  if (origin.how === 'made')
    return [fact(`${quote(node)} comes from ${quote(origin.node)}.`, origin.node)];
  const isGiven = origin.node.parent!.kind === 'Parameter';
  return isGiven
    ? [fact(`${quote(node)} is given to ${who(origin.node)} by its caller.`, origin.node)]
    : [];
}

/** What can wake a goroutine that receives from it. A range loop ends only on a close. */
export function senderFacts(
  { node, makes, sends, closes, exits }: PlainChannel,
  needsClose: boolean = false,
): CodeFact[] {
  const sent = sends.length > 0 ? endingFacts('Values are sent', sends, makes[0]) : [];
  if (closes.length > 0)
    return [...sent.slice(0, 1), ...endingFacts(`${quote(node)} is closed`, closes, makes[0])];
  // A channel that another package makes is that package's to close.
  if (makes.length === 0 || (sends.length > 0 && !needsClose)) return sent;
  const what = sends.length > 0 ? 'closes it' : 'sends on it or closes it';
  return [
    ...sent.slice(0, 1),
    nothingDoes(what, node, exits),
    ...(exits.length === 0 ? ownerFacts([node], 'close') : []),
  ];
}
