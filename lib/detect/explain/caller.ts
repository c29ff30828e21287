import type { Frame } from '@/lib/profile/model';
import type { Run } from '../input/runs';
import { stackGains } from '../input/stack-gains';
import { beneathOwnCode, waitOf, type GrowingSite, type Wait } from './patterns';
import { groupBy } from '@/lib/util/collections';
import { sum } from '../trend/series';

const HTTP_CLIENT = /^net\/http\.(NewRequest|\(\*(Client|Transport)\))/;
/** The calls that start the goroutines of each wait. */
const OPENERS: Partial<Record<Wait, RegExp>> = {
  body: HTTP_CLIENT,
  idle: HTTP_CLIENT,
  sql: /^database\/sql\./,
  context: /^context\./,
};
const FEWEST_SAMPLES = 1.5;

/**
 * A goroutine of the standard library has no frame of the user's. The call that opened it keeps a
 * little heap though, often too little to be a finding, and that heap's stack has the caller.
 */
export function likelyOpener({ kind, stacks }: GrowingSite, run: Run): Frame | undefined {
  const opener = kind === 'goroutine' && stacks[0] && OPENERS[waitOf(stacks[0])];
  const heaps = run.digests.filter((each) => each.kind === 'heap');
  if (!opener || heaps.length < 2) return undefined;
  const [{ catalog, samplingBytes }] = heaps;
  const opens = (source: number): boolean =>
    beneathOwnCode(catalog.frames(source)).some((frame) => opener.test(frame.function));
  const calls = stackGains(heaps, opens).flatMap(({ frames, gain }) => {
    const caller = frames.at(beneathOwnCode(frames).length);
    return caller ? [{ caller, gain }] : [];
  });
  const [first, second] = [...groupBy(calls, ({ caller }) => caller.function).values()]
    .map((own) => ({ caller: own[0].caller, gain: sum(own.map(({ gain }) => gain)) }))
    .sort((a, b) => b.gain - a.gain);
  const clear = first?.gain >= Math.max(FEWEST_SAMPLES * samplingBytes, 3 * (second?.gain ?? 0));
  return clear ? first.caller : undefined;
}
