import type { CodeFact } from '@/lib/model/code';
import { readContext, type ContextReading } from '../facts/contexts';
import {
  conditionOf,
  doneIn,
  fact,
  nothingDoes,
  plain,
  quote,
  who,
  type CodeReading,
} from '../facts/words';
import { loopAround, returnBetween } from '../go/loops';
import type { Stack } from '../go/origins';
import { assignedTo, functionAround } from '../go/shapes';
import { ancestors, firstLine, type Node } from '../go/syntax';
import { definitionOf } from '../go/types';
import { usesOf } from '../go/uses';
import { originFacts, readChannel, senderFacts, type PlainChannel } from './channels';
import { readRepeated } from './repeats';

export function selectOf(operation: Node): Node | undefined {
  const clause = ancestors(operation)
    .slice(0, 4)
    .find(({ kind }) => kind === 'Case');
  return clause?.parent!.kind === 'SelectBlock' ? clause.parent!.parent : undefined;
}

/** Why a channel is nil, where the stack or the code shows that it is. */
export function readNil(node: Node, stack: Stack): CodeReading {
  const channel = readChannel(node, stack);
  const title = `Goroutines blocked on the nil channel "${plain(node)}"`;
  const reading = { title, likely: ['nil-channel' as const], isComplete: true };
  const first = fact(`The goroutines wait on ${quote(node)}, which is nil.`, node);
  if (channel.kind === 'context')
    return { ...reading, facts: [first, ...readContext(channel.context, stack).facts] };
  const name = definitionOf(node);
  const sets =
    channel.kind === 'plain' ? channel.makes : name ? usesOf(name).filter(assignedTo) : [];
  const why =
    channel.kind === 'nil'
      ? [fact('Nothing assigns a channel to it.', sets[0])]
      : sets.length > 0
        ? [doneIn('It is made only', sets)]
        : [];
  return { ...reading, facts: [first, ...why] };
}

/** How the one receiver can miss a value. */
function receiverFacts({ node, receives, makes, exits }: PlainChannel): CodeFact[] {
  if (receives.length === 0)
    return makes.length > 0 ? [nothingDoes('receives from it', node, exits)] : [];
  if (receives.length > 1) return [doneIn('Values are received', receives)];
  const [receive] = receives;
  const subject = `Its ${exits.length === 0 ? 'only ' : ''}receiver is in ${who(receive)}`;
  const other = selectOf(receive)?.children[1].children.find(
    (each) => each.kind === 'Case' && !ancestors(receive).includes(each),
  );
  if (other) {
    const otherCase = quote(other.children[other.children[0].kind === 'case' ? 1 : 0]);
    return [fact(`${subject}, in a select that can take ${otherCase} instead.`, receive)];
  }
  const early = makes.length === 1 && returnBetween(makes[0], receive);
  if (early)
    return [fact(`${subject}, and the return on line ${firstLine(early)} comes before it.`, early)];
  const condition = conditionOf(receive, makes[0]);
  const isOnce =
    !loopAround(receive) && makes.some((make) => functionAround(make) === functionAround(receive));
  return [
    fact(
      `${subject}${isOnce ? ', which takes one value' : ''}${condition ? `, ${condition}` : ''}.`,
      receive,
    ),
  ];
}

export function readSend(node: Node, stack: Stack): CodeReading {
  const channel = readChannel(node, stack);
  if (channel.kind === 'nil') return readNil(node, stack);
  const more = channel.kind === 'plain' ? [...originFacts(channel), ...receiverFacts(channel)] : [];
  const isUnread =
    channel.kind === 'plain' && channel.receives.length === 0 && channel.exits.length === 0;
  return {
    title: `Goroutines blocked sending on "${plain(node)}"`,
    facts: [
      fact(`The goroutines send on ${quote(node)}, and nothing else can unblock them.`, node),
      ...more,
    ],
    likely: isUnread ? ['blocked-send'] : ['blocked-send', 'unbounded-spawn'],
    isComplete: true,
  };
}

export const CAUSES_BY_CONTEXT: Record<
  ContextReading['ends'],
  NonNullable<CodeReading['likely']>
> = {
  never: ['not-stopped'],
  dropped: ['context-not-cancelled'],
  owner: ['not-stopped'],
  sometimes: ['context-not-cancelled', 'not-stopped'],
  always: ['not-stopped', 'unbounded-spawn'],
  timeout: ['unbounded-spawn', 'not-stopped'],
  elsewhere: ['not-stopped'],
};

/** `loop` is set where they range over the channel. */
export function readReceive(node: Node, stack: Stack, loop?: Node): CodeReading {
  const channel = readChannel(node, stack);
  switch (channel.kind) {
    case 'nil':
      return readNil(node, stack);
    case 'ticker':
    case 'timer': {
      const first = fact(
        channel.kind === 'ticker'
          ? `The goroutines wait on ${quote(node)}, a ticker's channel. It cannot be closed, and Stop does not close it.`
          : `The goroutines wait on ${quote(node)}, a timer's channel.`,
        node,
      );
      return readRepeated(first, `waiting on a ${channel.kind}`, node, stack, loop);
    }
    case 'context': {
      const { facts, ends } = readContext(channel.context, stack);
      return {
        title: `Goroutines waiting for "${plain(channel.context)}" to end`,
        facts: [
          fact(`The goroutines wait for the context ${quote(channel.context)} to end.`, node),
          ...facts,
        ],
        likely:
          ends === 'elsewhere' ? ['context-not-cancelled', 'not-stopped'] : CAUSES_BY_CONTEXT[ends],
        isComplete: true,
      };
    }
    case 'plain': {
      const text = loop
        ? `The goroutines range over ${quote(node)}. That loop ends only when the channel is closed.`
        : `The goroutines receive from ${quote(node)}, and nothing else can unblock them.`;
      const { makes, sends, closes, exits } = channel;
      // Goroutines that share one channel may be waiting their turn.
      const isQueue =
        sends.length > 0 &&
        !makes.some((make) => stack.start && functionAround(make) === functionAround(stack.start));
      const isKnown = makes.length > 0;
      const hasOwner = closes.length > 0 || exits.length > 0;
      return {
        title: `Goroutines blocked receiving from "${plain(node)}"`,
        facts: [fact(text, node), ...originFacts(channel), ...senderFacts(channel, !!loop)],
        likely: [
          'blocked-receive',
          ...(isQueue ? ['unbounded-spawn' as const] : []),
          ...(hasOwner ? ['not-stopped' as const] : []),
        ],
        // A channel from elsewhere may yet be a ticker's.
        isComplete: isKnown,
      };
    }
  }
}
