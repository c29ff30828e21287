import assert from 'node:assert/strict';
import { formatSelection } from '@/lib/profile/series/selection';
import { sumOf } from '@/lib/util/collections';
import type { FlameView, TopView } from '@/lib/views/stacks';
import { parseTop, pprofPath, topFlags, type Top } from '@/test/leaklab/record/pprof';
import type { Server } from '@/test/support/server';
import { pprofMerge, timeSpans, weekOfHeaps, type Span } from '../day';
import { dayOfHeaps } from '../inputs';
import { runTimed } from '../measure';
import { atMost, faster, type Row } from '../result';

function viewPath(view: string, service: string): string {
  const target = formatSelection({ service, kind: 'heap' });
  return `/api/v1/views/${view}?${new URLSearchParams({ target, type: 'inuse_space' })}`;
}

/** pprof sums the heaps, and Leakscope averages them, rounding each stack to a whole byte. */
function checkAverage(name: string, average: number, exact: number): void {
  assert.ok(
    Math.abs(average - exact) <= Math.max(1, 1e-5 * exact),
    `${name}: an average of ${average} for ${exact}`,
  );
}

/** pprof's sum of each day. Days that hold as many heaps hold the same ones. */
function sumsOf(days: string[][]): Top[] {
  const sums = new Map([[dayOfHeaps().day.length, pprofMerge().top]]);
  for (const heaps of days) {
    if (sums.has(heaps.length)) continue;
    const { stdout } = runTimed([pprofPath(), ...topFlags('inuse_space'), ...heaps]);
    sums.set(heaps.length, parseTop(stdout));
  }
  return days.map(({ length }) => sums.get(length)!);
}

async function check(server: Server, span: Span, flame: FlameView): Promise<void> {
  const days = span === 'day' ? [dayOfHeaps().day] : weekOfHeaps();
  const sums = sumsOf(days);
  const mean = (read: (top: Top) => number): number => sumOf(sums, read) / days.flat().length;
  checkAverage(
    'The flame graph',
    flame.total.width,
    mean(({ total }) => total),
  );
  const { rows }: TopView = await server.get(`${viewPath('top', span)}&limit=5000`);
  assert.equal(rows.length, Object.keys(pprofMerge().top.rows).length);
  for (const row of rows) {
    for (const amount of ['flat', 'cum'] as const) {
      checkAverage(
        row.key,
        row[amount],
        mean((top) => top.rows[row.key]?.[amount] ?? 0),
      );
    }
  }
}

export const dayFlame: Row = async () => {
  const peer = pprofMerge();
  const { cold, warm, week } = await timeSpans((service) => viewPath('flame', service), check);
  return [
    faster('Flame graph of the day, warm server', warm, peer, 200),
    faster('Flame graph of the day, cold server', cold, peer, 200),
    atMost("Flame graph of its week, against the day's, cold server", week.ms, cold.ms, 2),
  ];
};
