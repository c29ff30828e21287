import { expect, it, onTestFinished, vi } from 'vitest';
import { startAnalysis } from '@/lib/findings/job';
import { latestReport, rangeReport } from '@/lib/findings/reports';
import { readConfig } from '@/lib/platform/config';
import { findRecentReport } from '@/lib/store/findings';
import { getService, updateService } from '@/lib/store/services';
import { heapOf } from '../support/snapshots';
import { onBothDatabases } from '../support/stores';

const HOUR = 3_600_000;

onBothDatabases((under) => {
  it('finds a leak that takes weeks, which the last day alone does not show', async () => {
    const { store, serviceId } = under;
    for (let hour = 0; hour <= 20 * 24; hour += hour < 19 * 24 ? 12 : 2) {
      await under.save(heapOf({ f: [1, Math.floor(hour / 36) * 4 * 2 ** 20] }), (1 + hour) * HOUR);
    }
    const context = { ...readConfig({}, {}), store };
    expect((await rangeReport(context, { serviceId })).verdict).toBe('healthy');
    expect(await latestReport(context, serviceId)).toMatchObject({
      findings: [{ verdict: 'leak', consequence: { reason: 'lasting' } }],
    });
  });

  it('waits twice as long after each analysis that fails', async () => {
    await under.save(heapOf({ f: [1, 1] }), 1000);
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const waits: number[] = [];
    const log = { error: ({ retryInMs }) => waits.push(retryInMs) };
    const run = () => Promise.reject(new Error('It broke'));
    const job = startAnalysis({ store: under.store, replica: 'a', log, run } as never);
    onTestFinished(() => job.stop());
    await vi.waitUntil(() => waits.length === 1, { timeout: 60_000, interval: 20 });
    await new Promise((resolve) => setTimeout(resolve, 1500));
    expect(waits).toEqual([5000]);
    vi.setSystemTime(Date.now() + 5000);
    await vi.waitUntil(() => waits.length === 2, { timeout: 60_000, interval: 20 });
    await job.stop();
    expect(waits).toEqual([5000, 10_000]);
  });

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
