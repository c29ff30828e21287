import { TITLES, type PatternId } from '@/lib/advice';
import { formatDuration } from '@/lib/util/display';
import { MINUTE } from '@/lib/util/units';
import type { Run } from '../input/runs';
import type { StackGain } from '../input/stack-gains';
import { mainAllocator } from './allocators';
import { beneathSite, type GrowingSite, type StackObservation } from './growing-site';
import { knownGoroutine } from './known-stacks';
import { KNOWN_GOROUTINES } from './known/goroutines';
import type { KnownGoroutine } from './known/types';
import { newestStacks, type DumpFacts } from './run-facts';
import { meaningOf } from './wait-meanings';
import { waitOf } from './waits';

/** Causes under which a goroutine is never woken again. */
const NEVER_WOKEN: PatternId[] = [
  'blocked-send',
  'blocked-receive',
  'waitgroup-never-done',
  'mutex-never-unlocked',
  'cond-never-signalled',
  'call-never-returns',
];
/** Causes under which it would run again. */
const WOKEN_AGAIN: PatternId[] = ['endless-loop', 'unbounded-spawn'];

/** `others` is what was folded into the finding. */
export function observeGoroutines(
  stack: StackGain | undefined,
  others: GrowingSite[],
  run?: Run,
  dump?: DumpFacts,
): StackObservation {
  if (!stack) {
    const seen = [
      'This growth was seen only in the total goroutine count, so there is no stack trace.',
    ];
    return { title: TITLES.goroutine, seen, causes: ['stuck-goroutines'] };
  }
  const known = bestKnown(stack, others);
  const observation = known ? observeKnown(known, stack) : observeWait(stack, others, run);
  if (stack.leaked || dump?.largest.leaked) return without(observation, WOKEN_AGAIN);
  // A wait that can never end is stuck however short it has been.
  const isEndless = ['nil', 'forever'].includes(waitOf(stack));
  return dump && (dump.longestMinutes > 0 || !isEndless)
    ? withWaits(observation, dump)
    : observation;
}

/** One leak shows at several layers, as a watch does in client-go and in net/http. */
function bestKnown(stack: StackGain, others: GrowingSite[]): KnownGoroutine | undefined {
  const own = knownGoroutine(stack.frames);
  const beside = others.flatMap(({ kind, stacks }) =>
    kind === 'goroutine' && stacks[0] ? [knownGoroutine(stacks[0].frames)] : [],
  );
  // These goroutines say only that a connection is open, and their partners say why.
  const isPartner = own !== undefined || waitOf(stack) === 'writer';
  const isIdle = ['select', 'receive', 'unknown'].includes(waitOf(stack));
  return KNOWN_GOROUTINES.find(
    (entry) =>
      entry === own || (beside.includes(entry) && (isPartner || (isIdle && entry.explainsOthers))),
  );
}

function observeKnown(known: KnownGoroutine, stack: StackGain): StackObservation {
  const { id, words, title, seen, causes, pattern } = known;
  const isOwn = known === knownGoroutine(stack.frames);
  const fact = isOwn ? seen : `Goroutines ${words} pile up along with these. ${seen}`;
  return { knownStack: id, title, seen: [fact], causes, pattern };
}

function observeWait(stack: StackGain, others: GrowingSite[], run?: Run): StackObservation {
  const { words, unseen, causes, pattern } = meaningOf(stack);
  const title = `Goroutines ${words}`;
  const seen = [`These goroutines are ${words}. ${unseen ?? ''}`.trim()];
  const wait = waitOf(stack);
  const allocators = others.map((other) => mainAllocator(other)?.pattern);
  const canLoop = causes.includes('endless-loop');
  if (canLoop && (allocators.includes('timer-pileup') || (run && makesTicker(stack, run)))) {
    return {
      title,
      seen: [
        ...(wait === 'select' ? seen : []),
        'The heap holds timers or tickers that come from the same code.',
      ],
      causes: wait === 'select' ? ['not-stopped', 'endless-loop'] : ['endless-loop'],
      pattern: 'endless-loop',
    };
  }
  if (canLoop && wait !== 'sleep' && allocators.includes('context-not-cancelled')) {
    const contexts = 'Derived contexts are piling up in the heap along with these goroutines.';
    return { title, seen: [contexts], causes: ['context-not-cancelled'] };
  }
  return { title, seen, causes, pattern };
}

/** A ticker is too small to be a finding, but one sample of it tells what a receive waits on. */
function makesTicker(stack: StackGain, run: Run): boolean {
  if (waitOf(stack) !== 'receive') return false;
  const site = stack.frames.at(beneathSite(stack.frames).length)?.function;
  return newestStacks(run, 'heap').some(({ frames }) =>
    frames.some(
      (frame, i) =>
        /^time\.(Tick|NewTicker)$/.test(frame.function) && frames[i + 1]?.function === site,
    ),
  );
}

/** A dump prints a wait only from one minute on. */
function withWaits(
  observation: StackObservation,
  { longestMinutes, showsWaits }: DumpFacts,
): StackObservation {
  const add = (fact: string): StackObservation => ({
    ...observation,
    seen: [...observation.seen, fact],
  });
  if (longestMinutes > 0) {
    return add(`The longest wait in the dump is ${formatDuration(longestMinutes * MINUTE)}.`);
  }
  if (!showsWaits) {
    return add(
      'No goroutine in the dump has waited for a minute or more, so the dump does not prove that these are stuck.',
    );
  }
  const brief = add(
    'These goroutines have waited for less than a minute. Either they are new, or something keeps waking them.',
  );
  return without(brief, NEVER_WOKEN);
}

function without(observation: StackObservation, ruledOut: PatternId[]): StackObservation {
  const causes = observation.causes.filter((cause) => !ruledOut.includes(cause));
  if (causes.length === 0) return observation;
  const { pattern } = observation;
  return {
    ...observation,
    causes,
    pattern: pattern && ruledOut.includes(pattern) ? undefined : pattern,
  };
}
