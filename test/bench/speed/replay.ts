import { readFileSync } from 'node:fs';
import pLimit from 'p-limit';
import { startMockServer } from '@/test/support/mock-server';
import { eventually, type Server } from '@/test/support/server';
import type { Moment } from './inputs';

const PATHS: Record<string, keyof Moment> = {
  'debug/pprof/heap': 'heap',
  'debug/pprof/goroutine': 'goroutine',
  metrics: 'metrics',
};

export interface Fleet {
  targets: number;
  instancesAService: number;
  intervalSeconds: number;
  /** What a target serves at its nth poll. */
  momentOf(target: number, poll: number): Moment;
}

export type Replay = Awaited<ReturnType<typeof startReplay>>;

/** Adds targets that are paths of one loopback server, which plays recorded files to them. */
export async function startReplay(server: Server, fleet: Fleet) {
  const pollTimes = Array.from({ length: fleet.targets }, (): number[] => []);
  const mock = await startMockServer((request, response) => {
    mock.requests.length = 0;
    const [, target, path] = /^\/(\d+)\/(.*)/.exec(request.url!) ?? [];
    const [times, part] = [pollTimes[Number(target)], PATHS[path]];
    if (!times || !part) return void response.writeHead(404).end();
    if (part === 'heap') times.push(Date.now());
    response.end(readFileSync(fleet.momentOf(Number(target), times.length)[part]!));
  });
  await pLimit(4).map(pollTimes.keys(), async (target) => {
    const { status, json } = await server.api('POST', '/api/v1/targets', {
      service: `shop-${Math.floor(target / fleet.instancesAService)}`,
      instance: `pod-${target % fleet.instancesAService}`,
      url: `${mock.url}/${target}`,
      intervalSeconds: fleet.intervalSeconds,
    });
    if (status !== 201 || !json.probe.ok) throw new Error(`Not added: ${JSON.stringify(json)}`);
    // The probe was no poll.
    pollTimes[target].shift();
  });
  return {
    /** By target. */
    pollTimes,
    polls: () => pollTimes.reduce((sum, times) => sum + times.length, 0),
    stop: mock.stop,
  };
}

/** A poll is missed when a target waits more than one and a half intervals, or is not stored. */
export async function countMissed(
  server: Server,
  { pollTimes, polls }: Replay,
  intervalSeconds: number,
  seeded = 0,
) {
  const now = Date.now();
  const gaps = pollTimes.flatMap((times) =>
    times.length > 0 ? [...times.slice(1), now].map((at, i) => at - times[i]) : Infinity,
  );
  const late = gaps.filter((gap) => gap > 1500 * intervalSeconds).length;
  const served = polls();
  const unstored = async (): Promise<number> => {
    const { services } = await server.get('/api/v1/services');
    const stored = (services as { name: string; snapshots: number }[])
      .filter(({ name }) => name.startsWith('shop'))
      .reduce((sum, { snapshots }) => sum + snapshots, -seeded);
    return Math.max(0, Math.ceil(served - stored / 3));
  };
  await eventually('the last polls', async () => (await unstored()) === 0, 10_000).catch(() => {});
  return { served, missed: late + (await unstored()) };
}
