import assert from 'node:assert/strict';
import { formatSelection } from '@/lib/profile/series/selection';
import type { FlameView, TopView } from '@/lib/views/stacks';
import { coldAndWarm, pprofMerge, withDayServer } from '../day';
import { dayOfHeaps } from '../inputs';
import { faster, type Row } from '../result';

function viewPath(view: string, service: string): string {
  const target = formatSelection({ service, kind: 'heap' });
  return `/api/v1/views/${view}?${new URLSearchParams({ target, type: 'inuse_space' })}`;
}

/** pprof sums the day, and Leakscope averages it, rounding each stack to a whole byte. */
function checkAverage(name: string, average: number, sum: number): void {
  const exact = sum / dayOfHeaps().day.length;
  assert.ok(
    Math.abs(average - exact) <= Math.max(1, 1e-5 * exact),
    `${name}: an average of ${average} for ${sum}`,
  );
}

export const dayFlame: Row = async () => {
  const peer = pprofMerge();
  await withDayServer(async (server) => {
    const flame: FlameView = await server.get(viewPath('flame', 'day'));
    checkAverage('The flame graph', flame.total.width, peer.top.total);
    const { rows }: TopView = await server.get(`${viewPath('top', 'day')}&limit=5000`);
    assert.equal(rows.length, Object.keys(peer.top.rows).length);
    for (const { key, flat, cum } of rows) {
      checkAverage(key, flat, peer.top.rows[key].flat);
      checkAverage(key, cum, peer.top.rows[key].cum);
    }
  });
  const [cold, warm] = await coldAndWarm((service) => viewPath('flame', service));
  return [
    faster('Flame graph of the day, warm server', warm, peer, 50),
    faster('Flame graph of the day, cold server', cold, peer, 50),
  ];
};
