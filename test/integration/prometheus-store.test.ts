import { expect, test } from 'vitest';
import { prometheusTasks } from '@/lib/collect/prometheus/tasks';
import { scrapesOf } from '@/lib/collect/prometheus/scrapes';
import { metricsSnapshot } from '@/lib/formats/runtime/figures';
import type { TaskContext } from '@/lib/platform/task';
import { getSource, putSource, type PrometheusSource } from '@/lib/store/prometheus/sources';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { loadTimeline } from '@/lib/store/snapshots/timeline';
import type { Store } from '@/lib/store/store';
import { MINUTE } from '../support/fleet';
import { onBothDatabases } from '../support/stores';

const START = 1_800_000_000_000;
const minute = (n: number) => START + n * MINUTE;

onBothDatabases((under) => {
  async function connect() {
    const { store, serviceId } = under;
    const where = { url: 'http://127.0.0.1:1', credentials: null, selector: '{job="a"}' };
    const state = { readFrom: START, readUntil: START, learned: '{}', instanceLabel: '' };
    return putSource(store, { serviceId, ...where, ...state });
  }

  /** Stores the minutes `from` to `to` of one process, as a replica that last saw `source`. */
  function read(store: Store, source: PrometheusSource, from: number, to: number) {
    const steps = Array.from({ length: to - from + 1 }, (_, i) => minute(from + i));
    const labels = { instance: 'web-1:8080' };
    const times = { labels, values: new Map(steps.map((step) => [step, step / 1000 - 5])) };
    const metric = { ...labels, __name__: 'process_resident_memory_bytes' };
    const result = [{ metric, values: steps.map((step) => [step / 1000, '500']) }];
    const reply = { status: 'success', data: { resultType: 'matrix', result } };
    return prometheusTasks.storePrometheus.run(
      { store, settings: { LEAKSCOPE_RETENTION_DAYS: 7 } } as TaskContext,
      {
        source,
        fetched: {
          steps: { from: minute(from), to: minute(to), stepMs: MINUTE },
          scrapes: scrapesOf([times], [], MINUTE),
          figures: Buffer.from(JSON.stringify(reply)),
          containers: [],
        },
        naming: { instanceLabel: '', qualifiers: [] },
        progress: { readUntil: minute(to), nextReadAt: 0, learned: {}, isBackfill: false },
      },
    );
  }
  const readOn = async (from: number, to: number) =>
    read(under.store, await getSource(under.store, under.serviceId), from, to);
  const stored = async () =>
    (await listSummaries(under.store.db, under.serviceId, {}))
      .filter(({ origin }) => origin === 'prometheus')
      .map(({ instance, capturedAt }) => [instance, Math.ceil((capturedAt - START) / MINUTE)]);
  const minutes = (instance: string, ...all: number[]) => all.map((n) => [instance, n]);

  test('of two replicas one stores a read, and reading it again adds only what is new', async () => {
    const source = await connect();
    expect(await read(under.store, source, 1, 3)).toBe(true);
    expect(await read(under.other, source, 1, 5)).toBe(false);
    expect(await readOn(2, 4)).toBe(true);
    expect(await stored()).toEqual(minutes('web-1:8080', 1, 2, 3, 4));
  });

  test('history moves to the name that profiles come under, and polled figures count once', async () => {
    await connect();
    await readOn(1, 2);
    const polled = metricsSnapshot({ format: 'prometheus', metrics: { rss_bytes: 500 } });
    await under.save({ ...polled, kind: 'heap', metrics: {} }, minute(3), { instance: 'web-1' });
    await under.save(polled, minute(10), { instance: 'web-1' });
    await readOn(2, 17);
    expect(await stored()).toEqual(minutes('web-1', 1, 2, 3, 4, 16, 17));
    const month = { serviceId: under.serviceId, from: minute(-43_200), to: minute(20) };
    const { instances, restarts } = await loadTimeline(under.store, month);
    expect([instances.map(({ instance }) => instance), restarts]).toEqual([['web-1'], []]);
    expect(await under.store.db.rollup.count({ where: { instance: 'web-1:8080' } })).toBe(0);
  });
});
