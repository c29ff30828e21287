import assert from 'node:assert/strict';
import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatBytes } from '@/lib/util/display';
import { stackFrames } from '@/lib/profile/model';
import { readSnapshot } from '@/test/support/snapshots';
import { cachePath, draftOf, goBinary, goroutineDump } from '../inputs';
import { inTurn, leakscope, runTimed } from '../measure';
import { atMost, costText, faster, times, type Row } from '../result';

const PANICPARSE_CAP_SECONDS = 60;
const GIB = 2 ** 30;

/** The same goroutines, as Kubernetes keeps a container's log, and as Go prints their labels. */
const VARIANTS = {
  prefixed: (line: string, i: number): string =>
    `2026-01-02T03:04:05.${String(i * 700).padStart(9, '0')}Z stderr F ${line}`,
  labelled: (line: string): string =>
    line.replace(/^(goroutine (\d+) .*)\]:$/, '$1 labels:{"request": "req-$2-5f3a"}]:'),
};

function variantOf(file: string, name: keyof typeof VARIANTS): string {
  const folder = cachePath(`dump-${name}`, [file, String(VARIANTS[name])]);
  if (!existsSync(folder)) {
    const lines = readFileSync(file, 'utf8').trimEnd().split('\n').map(VARIANTS[name]);
    const draft = draftOf(folder);
    writeFileSync(join(draft, 'dump.txt'), `${lines.join('\n')}\n`);
    renameSync(draft, folder);
  }
  return join(folder, 'dump.txt');
}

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
  const variants = [variantOf(small, 'prefixed'), variantOf(small, 'labelled')];
  const [ours, gostackparse, million, peerMillion, prefixed, labelled] = inTurn(
    [
      ...[small, large].flatMap((file) => [
        leakscope('inspect', file),
        [peers, 'gostackparse', file],
      ]),
      ...variants.map((file) => leakscope('inspect', file)),
    ],
    5,
  );
  const panicparse = runTimed([peers, 'panicparse', small], PANICPARSE_CAP_SECONDS);

  const counts = await countByCaller(small);
  assert.deepEqual(counts, JSON.parse(gostackparse.stdout));
  if (!panicparse.capped) assert.deepEqual(counts, JSON.parse(panicparse.stdout));
  for (const file of variants) assert.deepEqual(await countByCaller(file), counts);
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
    atMost('The same behind log prefixes, against the bare dump', prefixed.ms, ours.ms, 2),
    atMost('The same with a label for each, against the bare dump', labelled.ms, ours.ms, 2),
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
