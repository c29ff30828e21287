import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatBytes } from '@/lib/util/display';
import { needsPostgres, startPostgres } from '@/test/support/postgres';
import { startServer, type Server } from '@/test/support/server';
import { weekOfPolls } from '../inputs';
import { cpuMsOf, peakBytesOf, treeCpuMsOf } from '../measure';
import { startReplay } from '../replay';
import { timeText, type Result, type Row } from '../result';
import { databaseFile } from '../seed';

/** As many polls a second as 500 targets at 60 s make, with many polls of each in little time. */
const FLEET = { targets: 40, instancesAService: 20, intervalSeconds: 4.8 };
const SETTLING_MS = 15_000;
const MEASURED_MS = 45_000;

interface Database {
  name: string;
  bytes(): Promise<number>;
  /** Where it is a process of its own. */
  pid?: number;
}

async function costOfPolls(server: Server, database: Database): Promise<Result> {
  const moments = weekOfPolls().slice(-1440);
  const replay = await startReplay(server, { ...FLEET, momentOf: (_, poll) => moments[poll] });
  const read = async (): Promise<number[]> => [
    replay.polls(),
    cpuMsOf(server.pid),
    database.pid ? treeCpuMsOf(database.pid) : 0,
    await database.bytes(),
  ];
  await sleep(SETTLING_MS);
  const before = await read();
  await sleep(MEASURED_MS);
  const [polls, cpuMs, databaseCpuMs, bytes] = (await read()).map((now, i) => now - before[i]);
  const costs = [
    `${timeText(cpuMs / polls)} of CPU`,
    database.pid && `${timeText(databaseCpuMs / polls)} in the database`,
    `${formatBytes(bytes / polls)} of disk`,
    `${formatBytes(peakBytesOf(server.pid))} in all`,
  ];
  await server.stop();
  await replay.stop();
  return { work: `One poll on ${database.name}`, ours: costs.filter(Boolean).join(', ') };
}

async function onSqlite(): Promise<Result> {
  const server = await startServer();
  const bytes = async (): Promise<number> => statSync(databaseFile(server.dataDir)).size;
  return costOfPolls(server, { name: 'SQLite', bytes });
}

async function onPostgres(): Promise<Result> {
  const postgres = await startPostgres();
  const url = await postgres.createDatabase();
  const env = { DATABASE_URL: url, LEAKSCOPE_SECRET_KEY: 'benchmark'.repeat(4) };
  const bytes = async (): Promise<number> =>
    Number((await postgres.query('SELECT pg_database_size(current_database()) n', url)).rows[0].n);
  const database = { name: 'PostgreSQL', bytes, pid: postgres.pid };
  return costOfPolls(await startServer({ env }), database).finally(() => postgres.stop());
}

export const sizing: Row = async () => [
  await onSqlite(),
  ...(needsPostgres() ? [await onPostgres()] : []),
];
