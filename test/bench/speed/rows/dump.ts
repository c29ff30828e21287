import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { formatBytes } from '@/lib/util/display';
import { stackFrames } from '@/lib/profile/model';
import { readSnapshot } from '@/test/support/snapshots';
import { goBinary, goroutineDump } from '../inputs';
import { inTurn, leakscope, runTimed } from '../measure';
import { costText, faster, times, type Row } from '../result';

const PANICPARSE_CAP_SECONDS = 60;
const GIB = 2 ** 30;

/** What the peers print: goroutines by the second function of their stack. */
async function countByCaller(file: string): Promise<Record<string, number>> {
  const { stacks, sampleStacks, values } = await readSnapshot(readFileSync(file));
  const counts: Record<string, number> = {};
  sampleStacks.forEach((stack, sample) => {
    const caller = stackFrames(stacks, stack)[1].function;
    counts[caller] = (counts[caller] ?? 0) + values[0][sample];
  });
  return counts;
}

export const dump: Row = async () => {
  const [small, large] = [goroutineDump(100_000), goroutineDump(1_000_000)];
  const peers = goBinary('peers');
  const [ours, gostackparse, million, peerMillion] = inTurn(
    [small, large].flatMap((file) => [leakscope('inspect', file), [peers, 'gostackparse', file]]),
    5,
  );
  const panicparse = runTimed([peers, 'panicparse', small], PANICPARSE_CAP_SECONDS);

  const counts = await countByCaller(small);
  assert.deepEqual(counts, JSON.parse(gostackparse.stdout));
  if (!panicparse.capped) assert.deepEqual(counts, JSON.parse(panicparse.stdout));
  assert.match(ours.stdout, /\b100,000 +goroutine/);
  assert.match(million.stdout, /\b1,000,000 +goroutine/);

  const size = (file: string): string => formatBytes(statSync(file).size);
  const againstPanicparse = faster('The same, against panicparse', ours, panicparse);
  if (panicparse.capped) againstPanicparse.ratio = `over ${againstPanicparse.ratio}`;
  return [
    faster(
      `Group 100,000 goroutines (${size(small)}), against gostackparse`,
      ours,
      gostackparse,
      1,
    ),
    againstPanicparse,
    {
      work: `A million goroutines (${size(large)}), against 100,000`,
      ours: costText(million),
      peer: costText(ours),
      ratio: `${times(million.ms / ours.ms)} the time`,
      target: 'at most 12×, within 1 GiB',
      holds: million.ms <= 12 * ours.ms && million.peakBytes <= GIB,
    },
    faster('The million, against gostackparse', million, peerMillion),
  ];
};
