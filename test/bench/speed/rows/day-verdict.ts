import assert from 'node:assert/strict';
import type { Report } from '@/lib/model/report';
import { pprofTop } from '@/test/leaklab/record/pprof';
import { coldAndWarm, DAY_STARTS_AT, pprofMerge, withDayServer } from '../day';
import { dayOfHeaps } from '../inputs';
import { medianCost, timed, type Cost } from '../measure';
import { costText, faster, times, type Row } from '../result';
import { MINUTE_MS, pollHeaps, withStore } from '../seed';

/** With a range, the server judges afresh and never gives its stored report. */
function findingsPath(service: string, minutes = 1440): string {
  const to = DAY_STARTS_AT + (minutes - 1) * MINUTE_MS;
  return `/api/v1/services/${service}/findings?from=${to - 1439 * MINUTE_MS}&to=${to}`;
}

function checkVerdict({ verdict, findings }: Report): void {
  const { day } = dayOfHeaps();
  const { rows } = pprofTop(day[day.length - 1], 'inuse_space', ['-base', day[0]]);
  assert.equal(verdict, 'leak');
  assert.equal(findings[0].site?.function, Object.keys(rows)[0]);
}

function afterOneMore(): Promise<Cost> {
  return withDayServer(async (server) => {
    checkVerdict(await server.get(findingsPath('day')));
    await withStore(server.dataDir, async (context) => {
      // The background job would take the new snapshot first, and leave nothing to time.
      await context.store.db.analysis.updateMany({ data: { restUntil: Date.now() + MINUTE_MS } });
      await pollHeaps(context, 'day', [dayOfHeaps().next], DAY_STARTS_AT + 1440 * MINUTE_MS);
    });
    const cost = await timed<Report>(server.pid, () => server.get(findingsPath('day', 1441)));
    assert.equal(Date.parse(cost.answer.window!.to), DAY_STARTS_AT + 1440 * MINUTE_MS);
    return cost;
  });
}

export const dayVerdict: Row = async () => {
  const peer = pprofMerge();
  const [cold, warm] = await coldAndWarm(findingsPath);
  const again = medianCost([await afterOneMore(), await afterOneMore(), await afterOneMore()]);
  return [
    faster('Verdict over the day, warm server', warm, peer, 20),
    faster('Verdict over the day, cold server', cold, peer, 20),
    {
      work: 'The verdict after one more snapshot, against the first',
      ours: costText(again),
      peer: costText(warm),
      ratio: `${times(warm.ms / again.ms)} faster`,
      target: 'far cheaper (3×)',
      holds: warm.ms >= 3 * again.ms,
    },
  ];
};
