import type { Frame } from '@/lib/profile/model';
import { originOf, siteOf } from '@/lib/profile/origin';
import { plainName } from '@/lib/profile/waiters';
import { groupBy } from '@/lib/util/collections';
import type { Run } from '../input/runs';
import { stackGains, type StackGain } from '../input/stack-gains';
import { beneathOwnCode, type GrowingSite } from './growing-site';
import { knownGoroutine } from './known-stacks';
import { waitOf } from './waits';

/** One heap sample may be chance. */
const FEWEST_SAMPLES = 1.5;
/** How many times the next caller's gain the first must have, to be named. */
const CLEAR_LEAD = 3;

/** Whether a frame of a heap stack could have started goroutines like this one. */
function openerTest(stack: StackGain): ((frame: Frame) => boolean) | undefined {
  const known = knownGoroutine(stack.frames);
  if (known) return known.openedBy && ((frame) => known.openedBy!.test(plainName(frame)));
  const site = siteOf(stack.frames, 'goroutine');
  if (!site || (site.origin !== 'dependency' && waitOf(stack) !== 'context')) return undefined;
  return (frame) => originOf(frame).package === site.package;
}

/**
 * A library's goroutine has no frame of the user's. The call that opened it keeps a little heap
 * though, often too little to be a finding, and that heap's stack has the caller.
 */
export function likelyOpener({ kind, stacks }: GrowingSite, run: Run): Frame | undefined {
  const opens = kind === 'goroutine' && stacks[0] && openerTest(stacks[0]);
  const heaps = run.digests.filter((each) => each.kind === 'heap');
  if (!opens || heaps.length < 2) return undefined;
  const [{ catalog, samplingBytes }] = heaps;
  const openers = new Set(
    [...new Set([...heaps[0].sources, ...heaps.at(-1)!.sources])].filter((source) =>
      beneathOwnCode(catalog.frames(source)).some(opens),
    ),
  );
  const calls = stackGains(heaps, (source) => openers.has(source))
    .map((stack) => ({ ...stack, caller: stack.frames.at(beneathOwnCode(stack.frames).length) }))
    .filter(({ caller }) => caller);
  const [first, second] = [...groupBy(calls, ({ caller }) => caller!.function).values()]
    .map((own) => ({ caller: own[0].caller, gain: own.reduce((sum, { gain }) => sum + gain, 0) }))
    .sort((a, b) => b.gain - a.gain);
  const least = Math.max(FEWEST_SAMPLES * samplingBytes, CLEAR_LEAD * (second?.gain ?? 0));
  return first?.gain >= least ? first.caller : undefined;
}
