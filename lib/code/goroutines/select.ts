import type { CodeFact } from '@/lib/model/code';
import { readContext } from '../facts/contexts';
import { fact, listed, plain, quote, type CodeReading } from '../facts/words';
import { conditionOfLoop, exitsOf, hasNoCondition, loopAround } from '../go/loops';
import type { Stack } from '../go/origins';
import { lastName, operatorOf, sidesOf, unwrap } from '../go/shapes';
import { child, type Node } from '../go/syntax';
import { elementType, typeOf, underlying } from '../go/types';
import { CAUSES_BY_CONTEXT } from './channel-waits';
import { originFacts, readChannel, senderFacts, type GoChannel } from './channels';
import { exitFact, loopsOnStack } from './repeats';

interface SelectCase {
  /** The send or receive, as written. */
  operation: Node;
  channel: GoChannel;
  isSend: boolean;
  /** Whether taking it can leave the loop around the select. With no loop, any case does. */
  leaves: boolean;
}

/** Words that Go programs use for a channel that tells a goroutine to end. */
const STOP_NAME = /done|stop|quit|clos|exit|shut|cancel|kill|term|dying|abort|halt/i;

function casesOf(select: Node, stack: Stack): SelectCase[] {
  const clauses = child(select, 'SelectBlock')!.children.filter(({ kind }) => kind === 'Case');
  const loop = loopAround(select);
  const exits = loop && exitsOf(loop);
  return clauses.flatMap((clause, i) => {
    const statement = clause.children[1];
    const isSend = statement.kind === 'SendStatement';
    const operation = isSend ? statement : unwrap(statement.children.at(-1) ?? statement);
    if (!isSend && operatorOf(operation) !== '<-') return [];
    const end = clauses[i + 1]?.from ?? select.to;
    const leaves = !exits || exits.some(({ from }) => from > clause.from && from < end);
    const channel = readChannel(operation.children[isSend ? 0 : 1], stack);
    return [{ operation, channel, isSend, leaves }];
  });
}

/** The strength of the signs that a case is there to end the goroutine. 0 for none. */
function stopRank({ channel, operation, isSend }: SelectCase): number {
  if (isSend) return 0;
  if (channel.kind === 'context') return 4;
  if (channel.kind !== 'plain' && channel.kind !== 'nil') return 0;
  const { node } = channel;
  const takesValue = !!sidesOf(operation.parent);
  if (STOP_NAME.test(lastName(node.kind === 'CallExpr' ? node.children[0] : node)))
    return takesValue ? 1 : 3;
  const isClosed = channel.kind === 'plain' && channel.closes.length > 0;
  const isSignal = underlying(elementType(typeOf(node)))?.kind === 'StructType' && !takesValue;
  return isClosed ? (isSignal ? 2 : 1) : 0;
}

function readStop(
  { operation, channel }: SelectCase,
  others: SelectCase[],
  stack: Stack,
): CodeReading {
  const also =
    others.length > 0 ? ` So can ${listed(others.map((each) => quote(each.operation)))}.` : '';
  const first = fact(
    `The select already has a case that ends it: ${quote(operation)}.${also}`,
    operation,
  );
  const waitedFor = plain(channel.kind === 'context' ? channel.context : channel.node);
  const reading = { title: `Goroutines in a select, waiting for "${waitedFor}"`, isComplete: true };
  if (channel.kind === 'context') {
    const { facts, ends } = readContext(channel.context, stack);
    return { ...reading, facts: [first, ...facts], likely: CAUSES_BY_CONTEXT[ends] };
  }
  if (channel.kind === 'plain') {
    return {
      ...reading,
      facts: [first, ...originFacts(channel), ...senderFacts(channel)],
      likely: ['not-stopped'],
    };
  }
  const text = `But nothing assigns a channel to ${quote(channel.node)}, and a case on a nil channel is never taken.`;
  return { ...reading, facts: [first, fact(text)], likely: ['nil-channel'] };
}

export function readSelect(select: Node, stack: Stack): CodeReading {
  const cases = casesOf(select, stack);
  if (cases.length === 0) {
    const facts = [fact('The select has no cases, so nothing can end it.', select)];
    return { facts, likely: ['select-no-exit'], isComplete: true };
  }
  const loop = loopAround(select);
  const signals = cases.filter(stopRank).sort((a, b) => stopRank(b) - stopRank(a));
  // A case may also set a flag that the loop's condition, or a later statement, reads.
  const hasOtherExit =
    !!loop &&
    (!hasNoCondition(loop) ||
      exitsOf(loop).some((exit) => exit.to <= select.from || exit.from >= select.to));
  const [stop, ...others] = signals.filter((each) => each.leaves || hasOtherExit);
  if (stop)
    return readStop(
      stop,
      others.filter((each) => stopRank(each) > 2),
      stack,
    );

  const all = listed(cases.map(({ operation }) => quote(operation)));
  const facts: CodeFact[] = [fact(`The select waits on ${all}.`, select)];
  const timeout = cases.find((each) => each.channel.kind === 'timer' && each.leaves);
  const outer = loopsOnStack(select, stack);
  if (timeout && (loop || outer.length === 0)) {
    facts.push(fact(`It ends when ${quote(timeout.channel.node)} fires.`, timeout.operation));
    return { facts, likely: ['unbounded-spawn', 'not-stopped'], isComplete: true };
  }
  const isClocked = cases.some(
    ({ channel }) => channel.kind === 'ticker' || channel.kind === 'timer',
  );
  const exit = loop && cases.find(({ leaves }) => leaves);
  const condition = loop && conditionOfLoop(loop);
  if (signals.length > 0)
    facts.push(
      fact(
        `The case ${quote(signals[0].operation)} does not leave the loop.`,
        signals[0].operation,
      ),
    );
  else if (exit)
    facts.push(
      fact(
        `No case waits on a context or a stop channel. The loop can end after ${quote(exit.operation)}.`,
        exit.operation,
      ),
    );
  else if (condition)
    facts.push(fact(`No case leaves the loop, which continues while ${quote(condition)}.`, loop));
  else if (hasOtherExit && exitsOf(loop).length > 0) facts.push(exitFact(loop));
  else
    facts.push(
      fact(
        loop
          ? 'No case leaves the loop around it.'
          : 'No case waits on a context, a stop channel or a timeout.',
        loop,
      ),
    );
  const [channel] = cases.flatMap((each) =>
    each.channel.kind === 'plain' && !each.isSend && each.leaves ? [each.channel] : [],
  );
  if (channel) facts.push(...originFacts(channel), ...senderFacts(channel));
  const cause = isClocked && outer.length > 0 ? 'endless-loop' : 'select-no-exit';
  const mayEnd =
    !!exit ||
    hasOtherExit ||
    cases.some(
      (each) => each.leaves && each.channel.kind === 'plain' && each.channel.exits.length > 0,
    );
  return {
    title: mayEnd ? undefined : 'Goroutines in a select with no case that ends it',
    facts,
    likely:
      hasOtherExit && isClocked
        ? ['not-stopped', cause]
        : mayEnd
          ? [cause, 'not-stopped']
          : [cause],
    isComplete: true,
  };
}
