import assert from 'node:assert/strict';
import type { Report } from '@/lib/model/report';
import { pprofTop } from '@/test/leaklab/record/pprof';
import type { Server } from '@/test/support/server';
import {
  DAY_STARTS_AT,
  pprofMerge,
  timeSpans,
  WEEK_STARTS_AT,
  withServerOf,
  type Span,
} from '../day';
import { dayOfHeaps } from '../inputs';
import { medianCost, timed, type Cost } from '../measure';
import { atMost, costText, faster, times, type Row } from '../result';
import { MINUTE_MS, pollHeaps, withStore } from '../seed';

/** With a range, the server judges afresh and never gives its stored report. */
function findingsPath(service: string, minutes = 1440): string {
  const to = DAY_STARTS_AT + (minutes - 1) * MINUTE_MS;
  const from = service === 'week' ? WEEK_STARTS_AT : to - 1439 * MINUTE_MS;
  return `/api/v1/services/${service}/findings?from=${from}&to=${to}`;
}

function checkVerdict(_: Server, span: Span, { verdict, findings, runs }: Report): void {
  const { day } = dayOfHeaps();
  const { rows } = pprofTop(day[day.length - 1], 'inuse_space', ['-base', day[0]]);
  assert.equal(verdict, 'leak');
  assert.equal(runs.length, span === 'week' ? 7 : 1);
  assert.equal(findings[0].site?.function, Object.keys(rows)[0]);
}

function afterOneMore(): Promise<Cost> {
  return withServerOf('day', async (server) => {
    await server.get(findingsPath('day'));
    await withStore(server.dataDir, async (context) => {
      await pollHeaps(context, 'day', [dayOfHeaps().next], DAY_STARTS_AT + 1440 * MINUTE_MS);
    });
    const cost = await timed<Report>(server.pid, () => server.get(findingsPath('day', 1441)));
    assert.equal(Date.parse(cost.answer.window!.to), DAY_STARTS_AT + 1440 * MINUTE_MS);
    return cost;
  });
}

export const dayVerdict: Row = async () => {
  const peer = pprofMerge();
  const { cold, warm, week } = await timeSpans(findingsPath, checkVerdict);
  const again = medianCost([await afterOneMore(), await afterOneMore(), await afterOneMore()]);
  return [
    faster('Verdict over the day, warm server', warm, peer, 100),
    faster('Verdict over the day, cold server', cold, peer, 100),
    atMost("Verdict over its week, against the day's, cold server", week.ms, cold.ms, 2),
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
