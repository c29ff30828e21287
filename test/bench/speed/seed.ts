import { cpSync, existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { storePoll } from '@/lib/collect/polling/tasks';
import type { PollPart } from '@/lib/collect/polling/read-poll';
import { readConfig } from '@/lib/platform/config';
import { createSecrets } from '@/lib/platform/secrets';
import type { TaskContext } from '@/lib/platform/task';
import { migrate } from '@/lib/store/migrate';
import { closeStore, openStore } from '@/lib/store/connection/open';
import { ensureService } from '@/lib/store/services';
import type { Store } from '@/lib/store/store';
import { refreshSums } from '@/lib/store/sums/refresh';
import { projectRoot } from '@/test/support/needs';
import { scratchDir } from '@/test/support/server';
import { cachePath, draftOf, type Moment } from './inputs';

export const MINUTE_MS = 60_000;

/** Seeded history ends with today in UTC, so retention has nothing to do with it until tomorrow. */
export const TONIGHT = new Date().setUTCHours(24, 0, 0, 0);

export function databaseFile(dataDir: string): string {
  return join(dataDir, 'leakscope.db');
}

/** Works on a data directory's store as the server's worker threads do. */
export async function withStore<T>(
  dataDir: string,
  work: (context: TaskContext) => Promise<T>,
): Promise<T> {
  const { databaseUrl, limits, settings } = readConfig({}, { dataDir });
  await migrate(databaseUrl);
  const store = await openStore(databaseUrl);
  return work({ store, limits, settings, secrets: createSecrets('unused') }).finally(() =>
    closeStore(store),
  );
}

/** Leaves the sums as the server's background job would. */
export async function sumRanges(store: Store): Promise<void> {
  for (const { id: serviceId } of await store.db.service.findMany()) {
    await refreshSums(store, { serviceId, now: Date.now(), isFull: true, budgetMs: Infinity });
  }
}

/** A copy of a data directory that `seed` fills once for each day, input and way of storing. */
export async function seeded(
  name: string,
  input: string,
  seed: (context: TaskContext) => Promise<unknown>,
): Promise<string> {
  const code = ['lib/store/encoding', 'lib/store/sums'].flatMap((folder) =>
    readdirSync(join(projectRoot, folder)).map((file) => `${folder}/${file}`),
  );
  const format = ['prisma/schema.prisma', 'lib/store/snapshots/keyframes.ts', ...code].map((path) =>
    readFileSync(join(projectRoot, path), 'utf8'),
  );
  const folder = cachePath(`store-${name}`, [TONIGHT, input, format]);
  if (!existsSync(folder)) {
    const draft = draftOf(folder);
    await withStore(draft, (context) => seed(context).then(() => sumRanges(context.store)));
    renameSync(draft, folder);
  }
  const copy = scratchDir();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

export function partsOf(moment: Moment): PollPart[] {
  return Object.entries(moment).map(([name, file]) => ({
    name: name as PollPart['name'],
    bytes: readFileSync(file),
  }));
}

/** Stores evenly spaced heaps, one at a time, with the poller's own task. Returns the service's id. */
export async function pollHeaps(
  context: TaskContext,
  service: string,
  heaps: string[],
  startsAt: number,
  gapMs = MINUTE_MS,
): Promise<string> {
  const { id: serviceId } = await ensureService(context.store, service);
  for (const [i, heap] of heaps.entries()) {
    const stamp = { serviceId, instance: 'shop-0', capturedAt: startsAt + i * gapMs };
    await storePoll(context, { ...stamp, origin: 'poll', parts: partsOf({ heap }) });
  }
  return serviceId;
}

/**
 * Stores polls for one instance, and copies its rows for 19 more, each a second later.
 * Storing them all would leave the same rows and take minutes. The store must start empty.
 */
export async function seedInstances(
  context: TaskContext,
  service: string,
  moments: Moment[],
  times: number[],
): Promise<void> {
  const { id: serviceId } = await ensureService(context.store, service);
  for (const [i, moment] of moments.entries()) {
    const stamp = { serviceId, instance: 'pod-0', capturedAt: times[i] };
    await storePoll(context, { ...stamp, origin: 'poll', parts: partsOf(moment) });
  }
  const instance = `'pod-' || pod`;
  const later = (column: string): string => `${column} + 1000 * pod`;
  const keyframe = (column: string): string => `substr(${column}, 3) || printf('%02d', pod)`;
  await copyRows(context.store, 'Keyframe', { id: keyframe('id') });
  await copyRows(context.store, 'Snapshot', {
    id: 'lower(hex(randomblob(8)))',
    instance,
    capturedAt: later('capturedAt'),
    keyframeId: keyframe('keyframeId'),
  });
  const extent = { firstAt: later('firstAt'), lastAt: later('lastAt') };
  await copyRows(context.store, 'Series', { instance, ...extent });
  const data = `json_set(data, '$.at', ${later(`json_extract(data, '$.at')`)})`;
  await copyRows(context.store, 'Rollup', { instance, data });
}

/** `changes` holds SQL for the columns that differ in a copy. */
async function copyRows({ db }: Store, table: string, changes: Record<string, string>) {
  const columns = await db.$queryRaw<{ name: string }[]>`
    SELECT name FROM pragma_table_info(${table})`;
  await db.$executeRawUnsafe(`
    WITH RECURSIVE pods(pod) AS (SELECT 1 UNION ALL SELECT pod + 1 FROM pods WHERE pod < 19)
    INSERT INTO ${table} SELECT ${columns.map(({ name }) => changes[name] ?? name).join()}
    FROM ${table} CROSS JOIN pods`);
}
