import { expect, test } from 'vitest';
import { getServiceById } from '@/lib/store/services';
import { expireSnapshots } from '@/lib/store/snapshots/expiry';
import { listOomKills, recordOomKill, type OomKillReport } from '@/lib/store/snapshots/oom-kills';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { heapOf } from '../support/snapshots';
import { onBothDatabases } from '../support/stores';

const START = Date.parse('2026-03-02T09:00:00Z');
const MINUTE = 60_000;

onBothDatabases((under) => {
  const at = (minute: number) => START + minute * MINUTE;
  const save = (time: number, allocated: number, instance = 'a') =>
    under.save(heapOf({ 'main.f': [allocated, 1] }), time, { instance });
  const record = (report: Partial<OomKillReport> & { at: number }, store = under.store) =>
    recordOomKill(store, {
      serviceId: under.serviceId,
      instance: 'a',
      source: 'kubernetes',
      ...report,
    });
  const kills = async (limit = 100) =>
    (await listOomKills(under.store, under.serviceId, { limit })).kills;
  async function survivors() {
    const tiers = [{ before: at(9999), keepOneInMs: 0 }];
    await expireSnapshots(under.store, under.serviceId, { tiers, prometheusTiers: tiers });
    const left = await listSummaries(under.store.db, under.serviceId, {});
    return left.map(({ capturedAt }) => (capturedAt - START) / MINUTE);
  }

  test("the run's last profiles and its middle one outlast retention, and no other run's do", async () => {
    await save(at(-5), 9000);
    for (let minute = 0; minute < 10; minute++) await save(at(minute), 1000 + minute * 100);
    await save(at(10), 5000, 'b');
    const kill = { at: at(11), startedAt: at(-1) };
    await Promise.all([record(kill), record(kill, under.other)]);
    // One was still on its way. The next is of the new run, by a clock that is behind the node's.
    await save(at(10), 2000);
    await save(at(11) - 2000, 10);
    await record(kill);
    expect(await survivors()).toEqual([5, 8, 9, 10]);

    const { revision } = await getServiceById(under.store, under.serviceId);
    await record(kill);
    expect((await getServiceById(under.store, under.serviceId)).revision).toBe(revision);
    expect(await kills()).toMatchObject([{ at: at(11), snapshots: { length: 4 } }]);
  });

  test('a kill that two sources report is one, at the more exact time', async () => {
    const rough = { earliestAt: at(1), at: at(6), source: 'prometheus', limitBytes: 5 } as const;
    await record(rough);
    await record({ at: at(3) });
    await record(rough);
    await record({ at: at(3), instance: 'b' });
    expect((await kills()).filter(({ instance }) => instance === 'a')).toMatchObject([
      { earliestAt: at(3), at: at(3), source: 'kubernetes', limitBytes: 5 },
    ]);
    expect(await kills()).toHaveLength(2);
  });

  test('a crash loop keeps a bounded number of profiles, and those of the long run before it', async () => {
    await save(at(99), 9000);
    await record({ at: at(100), startedAt: at(0) });
    for (let minute = 102; minute < 142; minute += 2) {
      await save(at(minute), 1000 - minute);
      await record({ at: at(minute + 1), startedAt: at(minute) - 1000 });
    }
    const left = await survivors();
    expect([left.length, left[0], left.at(-1)]).toEqual([15, 99, 140]);
    expect(await kills()).toHaveLength(21);
    expect((await kills(1)).at(-1)?.at).toBe(at(100));
  });
});
