import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { formatBytes, formatCount } from '@/lib/util/display';
import { eventually, startServer, type Server } from '@/test/support/server';
import { SERVICE_PAGE_IS_DRAWN, timeOpening, withPage } from '../browser';
import { goroutineDump, weekOfPolls } from '../inputs';
import { cpuMsOf, peakBytesOf } from '../measure';
import { countMissed, startReplay } from '../replay';
import { timeText, type Result, type Row } from '../result';
import { MINUTE_MS } from '../seed';

const MIB = 1024 * 1024;

interface Trial {
  targets: number;
  intervalSeconds: number;
  memoryBytes: number;
  /** What else happens while the targets are polled. */
  meanwhile(server: Server): Promise<unknown>;
}

/** The server is told its memory, and the kernel's record of its peak shows whether it kept to it. */
async function pollWithin(work: string, { memoryBytes, meanwhile, ...trial }: Trial) {
  const moments = weekOfPolls().slice(-1440);
  const server = await startServer({ env: { LEAKSCOPE_MAX_MEMORY_BYTES: String(memoryBytes) } });
  const fleet = { ...trial, instancesAService: 20, momentOf: (_: number, n: number) => moments[n] };
  const replay = await startReplay(server, fleet);
  await eventually('every first poll', () => replay.pollTimes.every((one) => one.length > 0));
  const [cpuBefore, pollsBefore] = [cpuMsOf(server.pid), replay.polls()];
  await meanwhile(server);
  const cpuMs = (cpuMsOf(server.pid) - cpuBefore) / (replay.polls() - pollsBefore);
  const { served, missed } = await countMissed(server, replay, fleet.intervalSeconds);
  const peak = peakBytesOf(server.pid);
  await server.stop();
  await replay.stop();
  return {
    work,
    ours: `${missed} of ${formatCount(served)} polls missed, ${formatBytes(peak)}, ${timeText(cpuMs)} of CPU a poll`,
    target: `none missed, within ${formatBytes(memoryBytes)}`,
    holds: missed === 0 && peak <= memoryBytes,
  } satisfies Result;
}

async function browseAndOverload(server: Server): Promise<void> {
  const packed = (count: number) => gzipSync(readFileSync(goroutineDump(count)), { level: 1 });
  const [fitting, tooLarge] = [packed(100_000), packed(1_000_000)];
  const upload = (dump: Buffer) => server.api('POST', '/api/v1/profiles?service=dumps', dump);
  await withPage(async (page) => {
    for (const until = Date.now() + MINUTE_MS; Date.now() < until; await sleep(5000)) {
      await timeOpening(page, `${server.url}/services/shop-0`, SERVICE_PAGE_IS_DRAWN);
      assert.equal((await upload(fitting)).status, 201);
      assert.equal((await upload(tooLarge)).status, 413);
    }
  });
}

export const fleet: Row = async () => [
  await pollWithin('2,000 targets at 60 s, in 1 GiB', {
    targets: 2000,
    intervalSeconds: 60,
    memoryBytes: 1024 * MIB,
    meanwhile: () => sleep(3 * MINUTE_MS),
  }),
];

export const smallContainer: Row = async () => [
  await pollWithin('50 targets at 10 s in 512 MiB, with pages open and large uploads', {
    targets: 50,
    intervalSeconds: 10,
    memoryBytes: 512 * MIB,
    meanwhile: browseAndOverload,
  }),
];
