/** For a known library's stack: what the user's code does with the thing that it opens. */
import type { PatternId } from '@/lib/advice';
import { isContext, readContext } from './facts/contexts';
import { readRelease } from './facts/resources';
import { fact, listed, quote, who, type CodeReading } from './facts/words';
import { originsOf, type Stack } from './go/origins';
import { callAt, startingOnLine, type FrameInCode } from './go/places';
import { argumentsOf, calledName, calleeOf, receiverOf } from './go/shapes';
import type { Node } from './go/syntax';

/** For each cause, the calls that open such a thing, and the methods that end it. */
const RESOURCES: Partial<Record<PatternId, [opens: RegExp, ends: string[]][]>> = {
  'sql-not-closed': [
    [/^Begin/, ['Rollback', 'Commit']],
    [/^(Query(Context)?$|Prepare|Open|Conn$)/, ['Close']],
  ],
  'body-not-closed': [[/^(Get|Do|Post\w*|Head|RoundTrip)$/, ['Close']]],
  'client-not-closed': [[/^(New|Dial|Open|Connect)/, ['Close', 'Stop', 'Shutdown']]],
  'connection-not-released': [
    [/^Acquire$/, ['Release']],
    [/^Query$/, ['Close']],
    [/^Begin/, ['Rollback', 'Commit']],
  ],
  'subscription-not-closed': [[/Subscribe$/, ['Close']]],
  'provider-not-shut-down': [[/^New\w*Provider$/, ['Shutdown']]],
  'watch-not-stopped': [[/^Watch$/, ['Stop']]],
  'command-not-waited': [[/^Command/, ['Wait', 'Run']]],
};
const ENDED_BY_CONTEXT: PatternId[] = ['stream-not-ended', 'call-not-cancelled'];
const LABELLED: PatternId[] = ['label-cardinality', 'attribute-cardinality'];

function readLabels(calls: Node[]): CodeReading | undefined {
  const call = calls.find((each) => /LabelValues$|^With$/.test(calledName(each)!));
  const varying = call ? argumentsOf(call).filter(({ kind }) => kind !== 'String') : [];
  if (varying.length === 0) return undefined;
  return {
    facts: [
      fact(
        `The label values in ${who(call!)} that are not literals are ${listed(varying.map(quote))}.`,
        call,
      ),
    ],
  };
}

/** `place` is a line of the user's that calls the library. */
export function readOpened(
  causes: PatternId[],
  place: FrameInCode,
  stack: Stack,
): CodeReading | undefined {
  const exact = callAt(place);
  const calls = exact ? [exact] : startingOnLine(place).filter(({ kind }) => kind === 'CallExpr');
  if (LABELLED.includes(causes[0])) return readLabels(calls);
  const context =
    ENDED_BY_CONTEXT.includes(causes[0]) && calls.flatMap(argumentsOf).find(isContext);
  if (context) return { facts: readContext(context, stack).facts };
  // A client may start its goroutines on its first use, and not where it is made.
  const owners = calls
    .flatMap((call) => receiverOf(call) ?? [])
    .flatMap((each) => originsOf(each, stack));
  for (const call of [...calls, ...owners.map(({ node }) => node)]) {
    const resource = RESOURCES[causes[0]]?.find(([opens]) => opens.test(calledName(call) ?? ''));
    if (!resource) continue;
    const first = fact(`${who(call)} calls ${quote(calleeOf(call))}.`, call);
    return { facts: [first, ...readRelease(call, resource[1]).facts] };
  }
  return undefined;
}
