import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { HoldersCapture } from '@/lib/model/holders';
import { formatBytes } from '@/lib/util/display';
import { scratchDir } from '@/test/support/server';
import { buildGo, gcore, startGo, type Running } from '@/test/support/zoo';
import { leakscope, median, medianCost, runTimed, type Cost, type Finished } from '../measure';
import { atMost, costText, times, timeText, type Result, type Row } from '../result';

/** Of two objects each: 5 million objects, and about 540 MiB. */
const RECORDS = 2_500_000;
const ROUNDS = 3;

type Spent = Cost & Pick<Finished, 'cpuMs'>;

interface Measured extends Spent {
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
  const args = ['-rate=524288', `-records=${records}`, `-linked=${linked}`];
  // It makes no garbage, and its collector would only compete for the cores.
  const zoo = await startGo(binary, args, { env: { GOGC: 'off' } });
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

async function capture(zoo: Running, records: number): Promise<Measured> {
  const liveBytes = Number(await zoo.ask('live'));
  const all = [];
  for (let round = 0; round < ROUNDS; round++) {
    await zoo.ask('stall');
    const cost = runTimed(leakscope('holders', `--pid=${zoo.pid}`, '--max-pause=1m', '--json'));
    all.push({ ...cost, stallMs: Number(await zoo.ask('stall')) });
    check(cost.stdout, liveBytes, records);
  }
  const [cpuMs, stallMs] = [
    median(all.map((one) => one.cpuMs)),
    median(all.map((one) => one.stallMs)),
  ];
  return { ...medianCost(all), cpuMs, stallMs, liveBytes };
}

function readFile(path: string, binary: string, liveBytes: number, records: number): Spent {
  const cost = runTimed(leakscope('holders', path, '--binary', binary, '--json'));
  rmSync(path);
  check(cost.stdout, liveBytes, records);
  return cost;
}

function spentText(spent: Spent): string {
  return `${costText(spent)}, CPU ${timeText(spent.cpuMs)}`;
}

export const holders: Row = () =>
  withZoo(RECORDS, false, async (zoo, binary) => {
    const ours = await capture(zoo, RECORDS);
    const dump = join(scratchDir(), 'heap.dump');
    const stalls: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      rmSync(dump, { force: true });
      await zoo.ask('stall');
      await zoo.ask(`dump ${dump}`);
      stalls.push(Number(await zoo.ask('stall')));
    }
    const fromDump = readFile(dump, binary, ours.liveBytes, RECORDS);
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
        ours: spentText(ours),
        peer: formatBytes(ours.liveBytes),
        ratio: `${times(ours.peakBytes / ours.liveBytes)} the size`,
        target: 'under 10 s, less memory',
        holds: ours.ms < 10_000 && ours.peakBytes < ours.liveBytes,
      },
      { work: 'The same from a heap dump', ours: spentText(fromDump) },
    ];
  });

/** CPU time is compared, as other work on the machine moves it least. */
function scaling(work: string, large: Spent | Measured, small: Spent | Measured): Result {
  const text = (one: Spent | Measured): string =>
    spentText(one) + ('stallMs' in one ? `, pause ${timeText(one.stallMs)}` : '');
  const ratio = `${times(large.cpuMs / small.cpuMs)} the CPU`;
  return {
    ...atMost(work, large.cpuMs, small.cpuMs, 12),
    ours: text(large),
    peer: text(small),
    ratio,
  };
}

/** With a pointer in every object, the larger heap's copy is past Node.js 20's 4 GiB buffers. */
export const holdersScale: Row = async () => {
  const mixed = (records: number): Promise<Measured> =>
    withZoo(records, false, (zoo) => capture(zoo, records));
  const linked = (records: number): Promise<{ process: Measured; core: Spent }> =>
    withZoo(records, true, async (zoo, binary) => {
      const process = await capture(zoo, records);
      const core = await gcore(zoo.pid);
      await zoo.stop();
      return { process, core: readFile(core, binary, process.liveBytes, records) };
    });

  const [small, large] = [await mixed(RECORDS), await mixed(10 * RECORDS)];
  const [smallLinked, largeLinked] = [await linked(RECORDS), await linked(10 * RECORDS)];
  return [
    scaling(
      `Holders of 50 million objects (${formatBytes(large.liveBytes)}), against 5 million`,
      large,
      small,
    ),
    scaling('The same where every object holds pointers', largeLinked.process, smallLinked.process),
    scaling('The same from a core', largeLinked.core, smallLinked.core),
  ];
};
