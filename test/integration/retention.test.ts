import { expect, it } from 'vitest';
import { applyRetention } from '@/lib/collect/retention';
import { createInvestigation } from '@/lib/investigations/create';
import { readConfig } from '@/lib/platform/config';
import { loadDictionary } from '@/lib/store/snapshots/dictionaries';
import { usedBytes } from '@/lib/store/connection/disk';
import { packFile } from '@/lib/store/snapshots/files';
import { loadSnapshot } from '@/lib/store/snapshots/load';
import { saveSnapshots } from '@/lib/store/snapshots/save';
import { listSeries } from '@/lib/store/snapshots/series';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { loadTimeline } from '@/lib/store/snapshots/timeline';
import { byFunction, heapOf } from '../support/snapshots';
import { onBothDatabases, polled } from '../support/stores';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const NOW = Date.UTC(2026, 2, 20);

onBothDatabases((under) => {
  const retain = (settings = {}) =>
    applyRetention({ ...readConfig(settings, {}), store: under.store }, NOW);
  const kept = () => listSummaries(under.other.db, under.serviceId, {});
  const saveMinutes = (from: number, count: number) => {
    const heaps = Array.from({ length: count }, (_, i) =>
      polled(heapOf({ [`f${from + i * MINUTE}`]: [1, 100] }), from + i * MINUTE),
    );
    return saveSnapshots(under.store, under.serviceId, heaps);
  };

  it('thins with age, removes after 7 days, and keeps the totals', async () => {
    for (const days of [8, 4, 2, 0.5]) await saveMinutes(NOW - days * DAY, 60);
    expect(await retain()).toEqual({ removed: 60 + 58 + 48, isOverCap: false });
    const ages = (await kept()).map(({ capturedAt }) => Math.ceil((NOW - capturedAt) / DAY));
    expect([8, 4, 2, 1].map((days) => ages.filter((age) => age === days).length)).toEqual([
      0, 2, 12, 60,
    ]);
    expect(await listSeries(under.other)).toMatchObject([{ count: 74, firstAt: NOW - 4 * DAY }]);
    expect((await retain()).removed).toBe(0);

    const range = { serviceId: under.serviceId, from: NOW - 8 * DAY, to: NOW - 7.5 * DAY };
    expect((await loadTimeline(under.other, range)).instances[0].points).toMatchObject([
      { values: { heap_profile_bytes: 100 } },
    ]);
    await retain({ LEAKSCOPE_TOTALS_RETENTION_DAYS: '7' });
    expect((await loadTimeline(under.other, range)).instances).toEqual([]);
  });

  it('forgets an old finding, unless it is expected or a snapshot of its time remains', async () => {
    const upload = { file: packFile(new Uint8Array(3)), name: null, index: 0, isUndated: false };
    await under.save(heapOf({ mine: [5, 6] }), NOW - 800 * DAY, { origin: 'upload', upload });
    const { finding } = under.store.db;
    for (const [key, days] of Object.entries({
      expected: 500,
      old: 500,
      recent: 300,
      shown: 800,
    })) {
      const seen = { firstSeenAt: NOW - days * DAY, lastSeenAt: NOW - days * DAY };
      const expected = key === 'expected';
      await finding.create({
        data: { serviceId: under.serviceId, key, expected, data: '{}', ...seen },
      });
    }
    await retain();
    const left = await finding.findMany({ orderBy: { key: 'asc' } });
    expect(left.map(({ key }) => key)).toEqual(['expected', 'recent', 'shown']);
  });

  it('never removes an upload or a pinned snapshot, and sheds the other stacks', async () => {
    const old = await saveMinutes(NOW - 900 * DAY, 20);
    const upload = { file: packFile(new Uint8Array(3)), name: null, index: 0, isUndated: false };
    const uploaded = await under.save(heapOf({ mine: [5, 6] }), NOW - 800 * DAY, {
      origin: 'upload',
      upload,
    });
    const pinned = old[7].summary;
    const views = [{ title: '', note: '', path: `/snapshots/${pinned.id}` }];
    await createInvestigation(under.store, { title: 'Kept', notes: '', views });
    await loadDictionary(under.other, under.serviceId);

    await retain();
    expect((await kept()).map(({ id }) => id)).toEqual([pinned.id, uploaded]);
    expect((await loadDictionary(under.other, under.serviceId)).size).toBe(2);
    const later = await under.save(heapOf({ later: [7, 8], mine: [1, 2] }), NOW);
    const load = async (id: string) => byFunction(await loadSnapshot(under.other, id));
    expect(await load(pinned.id)).toEqual({ [`f${pinned.capturedAt}`]: [1, 100] });
    expect(await load(uploaded)).toEqual({ mine: [5, 6] });
    expect(await load(later)).toEqual({ later: [7, 8], mine: [1, 2] });
  });

  it('meets a disk cap from the oldest end, and says when it cannot', async () => {
    const empty = await usedBytes(under.store);
    await saveMinutes(NOW - 600 * MINUTE, 600);
    const cap = Math.round((empty + (await usedBytes(under.store))) / 2);
    expect((await retain({ LEAKSCOPE_MAX_DISK_BYTES: String(cap) })).isOverCap).toBe(false);
    expect(await usedBytes(under.store)).toBeLessThanOrEqual(cap);
    const left = await kept();
    expect(left.length).toBeGreaterThan(150);
    expect(left[0].capturedAt).toBe(NOW - left.length * MINUTE);

    expect((await retain({ LEAKSCOPE_MAX_DISK_BYTES: '1' })).isOverCap).toBe(true);
    expect(await kept()).toHaveLength(15);
  });
});
