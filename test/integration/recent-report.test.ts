import { expect, it } from 'vitest';
import { latestReport } from '@/lib/findings/reports';
import { readConfig } from '@/lib/platform/config';
import { findRecentReport } from '@/lib/store/findings';
import { getService, updateService } from '@/lib/store/services';
import { heapOf } from '../support/snapshots';
import { onBothDatabases } from '../support/stores';

const HOUR = 3_600_000;

onBothDatabases((under) => {
  it('reuses a report that lacks only recent polls, and never one from before an edit', async () => {
    const { store, serviceId } = under;
    const judge = () => latestReport({ ...readConfig({}, {}), store }, serviceId);
    const recent = async (later = 0) =>
      findRecentReport(store, await getService(store, 'api'), Date.now() + later);
    const heap = heapOf({ f: [1, 1] });

    await under.save(heap, 1000);
    expect(await recent()).toBeUndefined();
    const report = await judge();
    expect(await recent(HOUR)).toEqual(report);

    await under.save(heap, 2000);
    expect(await recent()).toEqual(report);
    expect(await recent(HOUR)).toBeUndefined();

    await under.save(heap, 3000, { origin: 'upload' });
    expect(await recent()).toBeUndefined();
    await judge();
    await updateService(store, await getService(store, 'api'), { memoryLimitBytes: 1 << 30 });
    expect(await recent()).toBeUndefined();
  });
});
