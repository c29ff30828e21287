import { cpSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TaskContext } from '@/lib/platform/task';
import { takeLease } from '@/lib/store/leases';
import { parseTop, pprofPath, topFlags, type Top } from '@/test/leaklab/record/pprof';
import { scratchDir, startServer, type Server } from '@/test/support/server';
import { dayOfHeaps } from './inputs';
import { medianCost, runTimed, timed, untilIdle, type Cost } from './measure';
import { MINUTE_MS, pollHeaps, seeded, sumRanges, TONIGHT, withStore } from './seed';

const DAY_MS = 1440 * MINUTE_MS;

/** It starts and ends within a period of the stored sums, as a day up to now does. */
export const DAY_STARTS_AT = TONIGHT - DAY_MS + 135 * MINUTE_MS;
export const WEEK_STARTS_AT = DAY_STARTS_AT - 6 * DAY_MS;

/** The minutes between the snapshots that retention leaves of each day of a week. */
const GAPS_BY_DAY = [30, 30, 30, 30, 5, 5, 1];

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

/** A data directory that holds only the day, as the service `day`. */
export function polledDay(): Promise<string> {
  const { day } = dayOfHeaps();
  return seeded('day', day[0], (context) => pollHeaps(context, 'day', day, DAY_STARTS_AT));
}

/** It takes a minute or more, so it runs once for all rows. */
export const pprofMerge = once((): Cost & { top: Top } => {
  const run = runTimed([pprofPath(), ...topFlags('inuse_space'), ...dayOfHeaps().day]);
  return { ...run, top: parseTop(run.stdout) };
});

/** The day's process, restarted every night, so that each day plays the same heaps. */
export function weekOfHeaps(): string[][] {
  return GAPS_BY_DAY.map((gap) => dayOfHeaps().day.filter((_, minute) => minute % gap === 0));
}

async function pollWeek(context: TaskContext): Promise<void> {
  for (const [day, heaps] of weekOfHeaps().entries()) {
    const startsAt = WEEK_STARTS_AT + day * DAY_MS;
    await pollHeaps(context, 'week', heaps, startsAt, GAPS_BY_DAY[day] * MINUTE_MS);
  }
}

/** Adds a service to warm a server on. A server judges all services as it starts, unless another does. */
async function served(dataDir: string): Promise<string> {
  await withStore(dataDir, async (context) => {
    const { store } = context;
    await pollHeaps(context, 'other', dayOfHeaps().day.slice(0, 120), DAY_STARTS_AT);
    await sumRanges(store);
    for (const { id } of await store.db.service.findMany()) {
      await takeLease(store, `analysis ${id}`, 'the benchmark', DAY_MS);
    }
  });
  return dataDir;
}

const SERVED = {
  day: once(async () => served(await polledDay())),
  week: once(async () => served(await seeded('week-of-heaps', dayOfHeaps().day[0], pollWeek))),
};

export type Span = keyof typeof SERVED;

/** A new server on a copy of the day or the week, with none of it in memory. */
export async function withServerOf<T>(
  span: Span,
  work: (server: Server) => Promise<T>,
): Promise<T> {
  const dataDir = scratchDir();
  cpSync(await SERVED[span](), dataDir, { recursive: true });
  const server = await startServer({ dataDir });
  // The thread that ran the jobs at the start has gone by then, and a page starts another.
  await untilIdle(server.pid);
  await sleep(1000);
  await (await fetch(server.url, { headers: { accept: 'text/html' } })).text();
  await untilIdle(server.pid);
  return work(server).finally(() => server.stop());
}

/** Checks the answer to a request, after it has been timed. */
export type Check = (server: Server, span: Span, answer: never) => Promise<void> | void;

/** Times a request as a server's first, and for the day also after one about another service. */
export async function timeSpans(
  pathFor: (service: string) => string,
  check: Check,
): Promise<Record<'cold' | 'warm' | 'week', Cost>> {
  const measure = (span: Span, isWarm: boolean, isChecked: boolean): Promise<Cost> =>
    withServerOf(span, async (server) => {
      if (isWarm) await server.get(pathFor('other'));
      const cost = await timed(server.pid, () => server.get(pathFor(span)));
      if (isChecked) await check(server, span, cost.answer as never);
      return cost;
    });
  const [cold, warm, week]: Cost[][] = [[], [], []];
  for (let round = 0; round < 3; round++) {
    cold.push(await measure('day', false, round === 0));
    warm.push(await measure('day', true, false));
    week.push(await measure('week', false, round === 0));
  }
  return { cold: medianCost(cold), warm: medianCost(warm), week: medianCost(week) };
}
