import { beforeAll, describe, expect, test } from 'vitest';
import type { Profile } from 'pprof-format';
import { storeIngest } from '@/lib/collect/push/ingest';
import { storePush } from '@/lib/collect/push/pusher';
import { rangeReport } from '@/lib/findings/reports';
import { readConfig } from '@/lib/platform/config';
import type { TaskContext } from '@/lib/platform/task';
import { listRestarts } from '@/lib/store/snapshots/restarts';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { alloySubtraction, decodeProfile, pushRequest } from '../support/alloy';
import { singleFixture } from '../support/mock-target';
import { needsCommand } from '../support/needs';
import { buildPushers, scrapeRun } from '../support/pushers';
import { onBothDatabases } from '../support/stores';

const { limits, settings } = readConfig({}, {});
const START = Date.UTC(2026, 2, 2);
const TURNS = 14;
const ALLOY = 'Alloy/v1.11.0 (linux; docker)';
const DELTAS = ['alloc_objects', 'alloc_space'];
const at = (turn: number) => START + turn * 60_000;

describe.runIf(needsCommand('go'))("Alloy's pushes", () => {
  let runs: Awaited<ReturnType<typeof scrapeRun>>[];
  beforeAll(async () => {
    await buildPushers();
    runs = await Promise.all([TURNS, TURNS, TURNS].map(scrapeRun));
  }, 600_000);

  onBothDatabases((under) => {
    const context = (store = under.store) => ({ store, limits, settings }) as TaskContext;
    const stored = (kind?: 'heap' | 'block') =>
      listSummaries(under.store.db, under.serviceId, { kind });

    function push(
      profile: Profile,
      time: number,
      labels: object,
      userAgent = '',
      to?: TaskContext,
    ) {
      const all = { service_name: 'api', instance: '10.0.0.5:6060', __name__: 'memory', ...labels };
      const body = pushRequest(profile, time, all);
      const request = { body, isJson: true, isGzipped: false, userAgent, receivedAt: Date.now() };
      return storePush(to ?? context(), request);
    }

    async function restartTurns() {
      const range = { serviceId: under.serviceId, from: 0, to: Date.now() };
      return (await listRestarts(under.store, range)).map((mark) => (mark.at - START) / 60_000);
    }

    async function expectThreeLeakingRuns() {
      expect(await restartTurns()).toEqual([TURNS, 2 * TURNS]);
      const range = { serviceId: under.serviceId, from: START, to: at(3 * TURNS) };
      const report = await rangeReport(context(), range);
      expect(report.verdict).toBe('leak');
      expect(report.findings.map(({ site }) => site?.function)).toEqual(['main.hold']);
    }

    test("godeltaprof's profiles are deltas though no label says so", async () => {
      for (const [turn, { deltaHeap }] of runs.flat().entries()) {
        await push(decodeProfile(deltaHeap), at(turn), {});
      }
      await expectThreeLeakingRuns();
      // With no word of who sent it, the very first one is also a running total.
      for (const heap of (await stored()).slice(1)) expect(heap.deltaTypes).toEqual(DELTAS);
      await push(decodeProfile(runs[0][0].deltaBlock), at(3 * TURNS), { __name__: 'block' });
      expect((await stored('block'))[0].deltaTypes).toEqual(['contentions', 'delay']);
    });

    test('its own deltas show each restart once, where it was', async () => {
      const subtract = alloySubtraction();
      for (const [turn, { allocs }] of runs.flat().entries()) {
        await push(subtract(decodeProfile(allocs)), at(turn), { __delta__: 'false' }, ALLOY);
        // The new run's first heap is judged, and so cached, before its restart may have shown.
        if (turn === TURNS) await rangeReport(context(), { serviceId: under.serviceId });
      }
      await expectThreeLeakingRuns();
      const heaps = await stored();
      // main.churn makes 4 MiB or more at every turn, and had made more in the run before.
      expect(heaps[TURNS + 1].warnings).toEqual([expect.stringContaining('below zero')]);
      expect(heaps.filter(({ totals }) => totals.alloc_space < 0)).toEqual([]);
    });

    test("running totals stay so, and Alloy's name settles a first profile", async () => {
      for (const turn of [0, 1, 2]) await push(decodeProfile(runs[0][turn].allocs), at(turn), {});
      await push(decodeProfile(runs[0][3].allocs), at(3), {}, ALLOY);
      await push(decodeProfile(runs[0][0].deltaHeap), at(4), { instance: 'b' }, ALLOY);
      const types = (await stored()).map(({ deltaTypes }) => deltaTypes);
      expect(types).toEqual([undefined, undefined, undefined, undefined, DELTAS]);
    });

    test('a retry is stored once, whichever replica gets it and whatever its clock', async () => {
      const profile = decodeProfile(runs[0][1].deltaHeap);
      const ingest = { name: 'api', from: '1772442000', until: '1772442015', contentType: '' };
      const body = singleFixture('heap.pb.gz');
      const nextYear = Date.now() + 365 * 86_400_000;
      const send = async (to: TaskContext) => {
        await push(profile, at(0), {}, ALLOY, to);
        await push(profile, at(0), { pid: '2' }, ALLOY, to);
        await push(profile, nextYear, {}, ALLOY, to);
        await storeIngest(to, { ...ingest, body, receivedAt: Date.now() });
      };
      await Promise.all([send(context()), send(context(under.other))]);
      await send(context());
      expect(await stored()).toHaveLength(4);
    });
  });
});
