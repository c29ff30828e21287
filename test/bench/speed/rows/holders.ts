import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { HoldersCapture } from '@/lib/model/holders';
import { formatBytes } from '@/lib/util/display';
import { scratchDir } from '@/test/support/server';
import { buildGo, startGo, type Running } from '@/test/support/zoo';
import { leakscope, median, medianCost, runTimed, type Cost } from '../measure';
import { atMost, costText, times, timeText, type Row } from '../result';

/** Of two objects each: 5 million objects, and about 540 MiB. */
const RECORDS = 2_500_000;
const ROUNDS = 3;

interface Measured extends Cost {
  /** The longest that the process stood still, by its own clock. */
  stallMs: number;
  liveBytes: number;
}

async function withZoo<T>(
  records: number,
  linked: boolean,
  work: (zoo: Running, binary: string) => Promise<T>,
): Promise<T> {
  const binary = await buildGo();
  const zoo = await startGo(binary, ['-rate=524288', `-records=${records}`, `-linked=${linked}`]);
  return work(zoo, binary).finally(zoo.stop);
}

/** Throws unless it reaches what the runtime calls live, and finds every record. */
function check(stdout: string, liveBytes: number, records: number): void {
  const { reachableBytes, holders } = JSON.parse(stdout) as HoldersCapture;
  if (Math.abs(reachableBytes / liveBytes - 1) > 0.01 || holders[0].objects !== records) {
    throw new Error(
      `Reached ${reachableBytes} of ${liveBytes} bytes, and ${holders[0].objects} records`,
    );
  }
}

async function capture(zoo: Running, records: number, rounds: number): Promise<Measured> {
  const liveBytes = Number(await zoo.ask('live'));
  const all = [];
  for (let round = 0; round < rounds; round++) {
    await zoo.ask('stall');
    const cost = runTimed(leakscope('holders', `--pid=${zoo.pid}`, '--max-pause=1m', '--json'));
    all.push({ ...cost, stallMs: Number(await zoo.ask('stall')) });
    check(cost.stdout, liveBytes, records);
  }
  return { ...medianCost(all), stallMs: median(all.map(({ stallMs }) => stallMs)), liveBytes };
}

export const holders: Row = () =>
  withZoo(RECORDS, false, async (zoo, binary) => {
    const ours = await capture(zoo, RECORDS, ROUNDS);
    const dump = join(scratchDir(), 'heap.dump');
    const stalls: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      rmSync(dump, { force: true });
      await zoo.ask('stall');
      await zoo.ask(`dump ${dump}`);
      stalls.push(Number(await zoo.ask('stall')));
    }
    const fromDump = runTimed(leakscope('holders', dump, '--binary', binary, '--json'));
    check(fromDump.stdout, ours.liveBytes, RECORDS);
    return [
      {
        work: 'Holders of 5 million objects: the pause, against `WriteHeapDump`',
        ours: timeText(ours.stallMs),
        peer: timeText(median(stalls)),
        ratio: `${times(median(stalls) / ours.stallMs)} shorter`,
        target: '2×, under 1 s',
        holds: ours.stallMs < Math.min(1000, median(stalls) / 2),
      },
      {
        work: 'The whole command, against the size of the heap',
        ours: costText(ours),
        peer: formatBytes(ours.liveBytes),
        ratio: `${times(ours.peakBytes / ours.liveBytes)} the size`,
        target: 'under 10 s, less memory',
        holds: ours.ms < 10_000 && ours.peakBytes < ours.liveBytes,
      },
      { work: 'The same from a heap dump', ours: costText(fromDump) },
    ];
  });

/** With a pointer in every object, the larger heap's copy is past Node.js 20's 4 GiB buffers. */
export const holdersScale: Row = async () => {
  const results = [];
  for (const linked of [false, true]) {
    const small = await withZoo(RECORDS, linked, (zoo) => capture(zoo, RECORDS, ROUNDS));
    const large = await withZoo(10 * RECORDS, linked, (zoo) => capture(zoo, 10 * RECORDS, 1));
    const text = (one: Measured): string => `${costText(one)}, pause ${timeText(one.stallMs)}`;
    const work = linked
      ? 'The same where every object holds pointers'
      : `Holders of 50 million objects (${formatBytes(large.liveBytes)}), against 5 million`;
    results.push({ ...atMost(work, large.ms, small.ms, 12), ours: text(large), peer: text(small) });
  }
  return results;
};
