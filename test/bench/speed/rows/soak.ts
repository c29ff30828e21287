import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { formatBytes, formatCount } from '@/lib/util/display';
import { eventually, startServer, type Server } from '@/test/support/server';
import { benchDir, changingRuns } from '../inputs';
import { median } from '../measure';
import { startReplay } from '../replay';
import { times, type Result, type Row } from '../result';
import { databaseFile } from '../seed';

const POLLS = 20_000;
const READINGS = 20;
const FLEET = { targets: 50, instancesAService: 10, intervalSeconds: 1 };
const RETENTION_SECONDS = 40;
const POLLS_A_RUN = 50;
/** One to spare for each target, since polling goes on until the last reading is in. */
const RUNS = POLLS / POLLS_A_RUN + FLEET.targets;
const MOST_GROWTH = 1.1;

async function memoryAfterGc(server: Server): Promise<number> {
  const printed = server.output().length;
  process.kill(server.pid, 'SIGUSR2');
  const [, threads] = await eventually('the probe', () =>
    /memory-probe (.*)/.exec(server.output().slice(printed)),
  );
  return (JSON.parse(threads) as number[]).reduce((sum, bytes) => sum + bytes);
}

/** Every run leaks at a line of its own, and an alert's evidence is meant to be kept for good. */
async function turnOffAlerts(server: Server): Promise<void> {
  for (const { name } of (await server.get('/api/v1/services')).services) {
    const path = `/api/v1/services/${name}/rules`;
    const [{ id, ...rule }] = (await server.get(path)).rules;
    const { status, json } = await server.api('PUT', `${path}/${id}`, { ...rule, enabled: false });
    assert.equal(status, 200, JSON.stringify(json));
  }
}

/** The first quarter fills the retention period and warms the server. */
function levelling(what: string, readings: number[]): Result {
  const [second, last] = [1, 3].map((quarter) =>
    median(readings.slice((quarter * READINGS) / 4, ((quarter + 1) * READINGS) / 4)),
  );
  return {
    work: `Soak of ${formatCount(POLLS)} polls: ${what}, last quarter against second`,
    ours: formatBytes(last),
    peer: formatBytes(second),
    ratio: `${(last / second).toFixed(2)}× the size`,
    target: `level (${times(MOST_GROWTH)})`,
    holds: last <= MOST_GROWTH * second,
  };
}

/** Every target restarts with new stacks each 50 polls, and someone keeps looking at pages. */
export const soak: Row = async () => {
  const runs = changingRuns(RUNS);
  const server = await startServer({
    env: {
      LEAKSCOPE_RETENTION_DAYS: String(RETENTION_SECONDS / 86_400),
      LEAKSCOPE_TOTALS_RETENTION_DAYS: String(RETENTION_SECONDS / 86_400),
      NODE_OPTIONS: `--expose-gc --import=${join(benchDir, 'memory-probe.js')}`,
    },
  });
  const replay = await startReplay(server, {
    ...FLEET,
    momentOf(target, poll) {
      const run = Math.floor(poll / POLLS_A_RUN) * FLEET.targets + target;
      return runs[run % RUNS][poll % POLLS_A_RUN];
    },
  });
  await turnOffAlerts(server);
  const [memory, disk]: number[][] = [[], []];
  for (let reading = 1; reading <= READINGS; reading++) {
    await eventually('more polls', () => replay.polls() >= (reading * POLLS) / READINGS);
    for (const path of ['findings', 'timeline', 'sites']) {
      await server.get(`/api/v1/services/shop-0/${path}`);
    }
    const target = `service=shop-0&kind=heap&from=${Date.now() - 20_000}`;
    await server.get(`/api/v1/views/flame?${new URLSearchParams({ target })}`);
    memory.push(await memoryAfterGc(server));
    disk.push(statSync(databaseFile(server.dataDir)).size);
    const sizes = [memory, disk].map((all) => formatBytes(all[reading - 1]));
    console.error(`${replay.polls()} polls: memory ${sizes[0]}, database ${sizes[1]}`);
  }
  await server.stop();
  await replay.stop();
  return [levelling('memory after GC', memory), levelling('database', disk)];
};
