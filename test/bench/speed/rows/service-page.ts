import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { latestReport } from '@/lib/findings/reports';
import { formatBytes, formatCount } from '@/lib/util/display';
import { startServer } from '@/test/support/server';
import { SERVICE_PAGE_IS_DRAWN, timeOpening, withPage } from '../browser';
import { WEEK_PLAN, weekOfPolls } from '../inputs';
import { median, untilIdle } from '../measure';
import { atMost, timeText, type Row } from '../result';
import { databaseFile, MINUTE_MS, seeded, seedInstances, TONIGHT, withStore } from '../seed';

function weekOfTimes(endsAt: number): number[] {
  const gaps = WEEK_PLAN.flatMap(([count, minutes]) => Array<number>(count).fill(minutes));
  let at = endsAt - 7 * 24 * 60 * MINUTE_MS;
  return gaps.map((minutes) => (at += minutes * MINUTE_MS));
}

export function polledWeek(): Promise<string> {
  const [moments, times] = [weekOfPolls(), weekOfTimes(TONIGHT)];
  return seeded('week', moments[0].heap, async (context) => {
    await seedInstances(context, 'shop', moments, times);
    await context.store.db.service.updateMany({ data: { thinnedBefore: times.at(-1440) } });
  });
}

/** Leaves the background job nothing to do, and times one of its later verdicts. */
function judge(dataDir: string): Promise<{ snapshots: number; verdictMs: number }> {
  return withStore(dataDir, async (context) => {
    const { db } = context.store;
    const { id } = await db.service.findFirstOrThrow();
    await latestReport(context, id);
    await db.service.updateMany({ data: { revision: { increment: 1 } } });
    const startedAt = performance.now();
    await latestReport(context, id);
    return { verdictMs: performance.now() - startedAt, snapshots: await db.snapshot.count() };
  });
}

/** On a new server, and then in a new browser on the same server. */
async function openTwice(dataDir: string, range: string): Promise<number[]> {
  const server = await startServer({ dataDir });
  await untilIdle(server.pid);
  const open = (): Promise<number> =>
    withPage(async (page) => {
      const url = `${server.url}/services/shop?last=${range}`;
      const ms = await timeOpening(page, url, SERVICE_PAGE_IS_DRAWN);
      assert.match(await page.innerText('main'), /pod-19/);
      assert.doesNotMatch(await page.innerText('main'), /could not be shown/);
      return ms;
    });
  const times = [await open(), await open()];
  await server.stop();
  return times;
}

export const servicePage: Row = async () => {
  const dataDir = await polledWeek();
  const { snapshots, verdictMs } = await judge(dataDir);
  const bytes = statSync(databaseFile(dataDir)).size;
  const [week, hour]: number[][][] = [[], []];
  for (let round = 0; round < 3; round++) {
    week.push(await openTwice(dataDir, '7d'));
    hour.push(await openTwice(dataDir, '1h'));
  }
  const of = (rounds: number[][], visit: number): number => median(rounds.map((one) => one[visit]));
  const work = 'Service page, 7 days of 20 instances against one hour';
  return [
    atMost(`${work}, cold server`, of(week, 0), of(hour, 0), 2),
    atMost('The same, opened again', of(week, 1), of(hour, 1), 2),
    { work: `Disk for those ${formatCount(snapshots)} snapshots`, ours: formatBytes(bytes) },
    { work: 'A background verdict on them, after the first', ours: timeText(verdictMs) },
  ];
};
