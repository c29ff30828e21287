import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startRangeSums } from '@/lib/collect/sums-job';
import { analyze } from '@/lib/detect/analyze';
import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest, type Digest } from '@/lib/detect/input/digest';
import { indexGroups, sumSources } from '@/lib/detect/input/levels';
import { stepsOf } from '@/lib/detect/input/stepped';
import { loadDigests } from '@/lib/findings/digests';
import type { Snapshot } from '@/lib/profile/model';
import { rangeWeights } from '@/lib/profile/series/range';
import { restartBetween } from '@/lib/profile/series/restart';
import { deleteService, ensureService, getServiceById } from '@/lib/store/services';
import { compactDictionary } from '@/lib/store/snapshots/compaction';
import { deleteSnapshot, updateSnapshot } from '@/lib/store/snapshots/edit';
import { listSelection, loadListed } from '@/lib/store/snapshots/load-selection';
import { rewriteStacks } from '@/lib/store/snapshots/rewrite';
import { saveSnapshots } from '@/lib/store/snapshots/save';
import { refreshSums } from '@/lib/store/sums/refresh';
import { setCacheBudget } from '@/lib/util/cache';
import { churningHeap, type Process } from '../support/churning-heap';
import { byFunction, heapOf } from '../support/snapshots';
import { onBothDatabases, polled } from '../support/stores';

const MINUTE = 60_000;
/** Twenty minutes before a long period starts, so that the data has ragged ends. */
const START = Date.UTC(2026, 2, 2, 3, 40);
const MINUTES = 330;
const NOW = START + MINUTES * MINUTE;

type Range = { from?: number; to?: number; instance?: string; version?: string };

const minute = fc.integer({ min: 0, max: MINUTES - 1 });
const timeOf = (minutes: number) => START + minutes * MINUTE;
const edit = fc.record({
  action: fc.constantFrom('late', 'delete', 'move', 'thin', 'refetch', 'rewrite', 'compact', 'sum'),
  pick: fc.nat(),
  minute,
  range: fc.record(
    {
      from: fc.integer({ min: 0, max: 100 }).map(timeOf),
      to: fc.integer({ min: 200, max: MINUTES }).map(timeOf),
      instance: fc.constantFrom('a', 'b'),
      version: fc.constant(''),
    },
    { requiredKeys: [] },
  ),
});
type Edit = typeof edit extends fc.Arbitrary<infer Value> ? Value : never;

onBothDatabases((under) => {
  /** What was stored, by id. Expected values are made from these, never from the database's blobs. */
  const originals = new Map<string, Snapshot>();
  const sum = (budgetMs = Infinity) =>
    refreshSums(under.store, { serviceId: under.serviceId, now: NOW, isFull: true, budgetMs });
  const list = (range: Range = {}) => listSelection(under.other, { service: 'api', ...range });

  async function poll(process: Process, from: number, to: number) {
    const { instance, restartsAt } = process;
    const items = Array.from({ length: to - from }, (_, i) => {
      const version = instance === 'b' && from + i >= restartsAt ? 'v2' : '';
      return polled(churningHeap(process, from + i), timeOf(from + i), { instance, version });
    });
    const saved = await saveSnapshots(under.store, under.serviceId, items);
    saved.forEach(({ summary }, i) => originals.set(summary.id, items[i].snapshot));
  }

  async function checkMerge(range: Range) {
    const summaries = await list(range);
    const expected: Record<string, number[]> = {};
    const rows = summaries.map(({ id }) => Object.entries(byFunction(originals.get(id)!)));
    summaries[0].sampleTypes.forEach(({ type }, column) => {
      const weights = rangeWeights(summaries, type, (a, b) => !!restartBetween(a, b));
      summaries.forEach(({ id }, i) => {
        for (const [name, values] of rows[i]) {
          (expected[name] ??= [0, 0, 0, 0])[column] += weights.get(id)! * values[column];
        }
      });
    });
    const merged = byFunction(await loadListed(under.other, summaries));
    // A merge is rounded to whole numbers, and passes each remainder on.
    const wrong = Object.keys({ ...expected, ...merged }).filter((name) =>
      [0, 1, 2, 3].some((i) => Math.abs((merged[name]?.[i] ?? 0) - expected[name]?.[i]) > 1.001),
    );
    expect(wrong).toEqual([]);
    expect(Object.keys(expected)).toEqual(expect.arrayContaining(Object.keys(merged)));
    return merged;
  }

  async function digestsOf(range: Range, most = 1000) {
    const service = await getServiceById(under.other, under.serviceId);
    const window = { from: 0, to: NOW, ...range };
    const budget = { inAll: most, fewest: most, most };
    const found = await loadDigests(under.other, service, window, ['heap'], budget);
    found.sort((a, b) => a.at - b.at);
    const catalog = new SourceCatalog();
    const plain = found.map(({ id, instance, version, at }) =>
      digest(originals.get(id)!, { id, instance, version, at }, catalog),
    );
    return { found, plain };
  }

  function samplesOf({ catalog, sources, values, allocated }: Digest) {
    const nameOf = (source: number) => catalog.sites[catalog.siteOfSource[source]].frame.function;
    return Array.from(sources, (source, i) => `${nameOf(source)} ${values[i]} ${allocated![i]}`)
      .sort()
      .join();
  }

  /** Three series, each the sum of a third of the functions. */
  function seriesOf(digests: Digest[]) {
    const { sites, siteOfSource } = digests[0].catalog;
    const thirdOf = (source: number) => parseInt(sites[siteOfSource[source]].key.at(-1)!, 16) % 3;
    const thirds = [0, 1, 2].map((third) =>
      [...siteOfSource.keys()].filter((source) => thirdOf(source) === third),
    );
    return sumSources(digests, indexGroups(thirds, siteOfSource.length)).join();
  }

  async function checkDigests(range: Range, most: number) {
    const { found, plain } = await digestsOf({ ...range, instance: range.instance ?? 'a' }, most);
    expect(found.map(samplesOf)).toEqual(plain.map(samplesOf));
    expect(seriesOf(found)).toEqual(seriesOf(plain));
  }

  async function apply({ action, pick, minute }: Edit) {
    const { store, serviceId } = under;
    const all = await list();
    const one = all[pick % all.length];
    const stranger = churningHeap({ instance: 'x', restartsAt: 0, leaksFrom: 0 }, 1000 + minute);
    const near = all.filter(
      ({ capturedAt }) => Math.abs(capturedAt - one.capturedAt) < 25 * MINUTE,
    );
    const remove = (gone: typeof all) =>
      store.db.snapshot.deleteMany({ where: { id: { in: gone.map(({ id }) => id) } } });
    if (action === 'late') originals.set(await under.save(stranger, timeOf(minute) + 1), stranger);
    if (action === 'delete') await deleteSnapshot(store, one.id);
    if (action === 'move') {
      const instance = pick % 2 ? 'a' : 'b';
      await updateSnapshot(store, one.id, { capturedAt: timeOf(minute) + 2, instance });
    }
    if (action === 'thin') await remove(near.filter((_, i) => i % 5 > 0));
    if (action === 'refetch') {
      // As the archive does: the same ids come back, with stacks that the dictionary has shed.
      await remove(near);
      await store.db.keyframe.deleteMany({ where: { snapshots: { none: {} } } });
      await compactDictionary(store, serviceId);
      for (const { id, capturedAt, instance, version } of near) {
        const newId = await under.save(originals.get(id)!, capturedAt, { instance, version });
        await store.db.snapshot.updateMany({ where: { id: newId }, data: { id } });
      }
    }
    if (action === 'rewrite') {
      const { stacks, ...old } = originals.get(one.id)!;
      const frames = stacks.frames.map((frame) => ({ ...frame, function: `${frame.function}x` }));
      originals.set(one.id, { ...old, stacks: { ...stacks, frames } });
      await rewriteStacks(store, serviceId, new Map([[one.id, originals.get(one.id)!]]));
    }
    if (action === 'compact') await compactDictionary(store, serviceId);
    if (action === 'sum') await sum();
  }

  it('reads what the snapshots hold, whatever has happened since they were summed', async () => {
    const everyAction = ['refetch', 'compact', 'late', 'move', 'delete', 'thin', 'sum', 'rewrite'];
    const tour = everyAction.map((action, i) => ({
      action,
      pick: 90 + 61 * i,
      minute: 99,
      range: {},
    }));
    const check = async (restartsAt: number, sendsDeltas: boolean, edits: Edit[]) => {
      await deleteService(under.store, under.serviceId);
      under.serviceId = (await ensureService(under.store, 'api')).id;
      await poll({ instance: 'a', restartsAt, leaksFrom: 100, sendsDeltas }, 0, MINUTES);
      await poll({ instance: 'b', restartsAt: 200, leaksFrom: 0 }, 130, 270);
      await sum();
      for (const each of edits) {
        await apply(each);
        await checkMerge(each.range);
        // Half of the checks are made by a thread that has nothing cached.
        if (each.pick % 2 === 0) setCacheBudget(2 ** 26);
        await checkDigests(each.range, each.pick % 3 ? 1000 : 60);
      }
    };
    const edits = fc.array(edit, { minLength: 6, maxLength: 8 });
    await fc.assert(fc.asyncProperty(minute, fc.boolean(), edits, check), {
      examples: [[150, false, tour as Edit[]]],
      numRuns: 2,
      endOnFailure: true,
    });
  }, 600_000);

  it('gives the same merge and verdict without reading the snapshots that it has summed', async () => {
    await poll({ instance: 'a', restartsAt: 40, leaksFrom: MINUTES - 12 }, 0, MINUTES);
    const unsummed = await checkMerge({});
    let passes = 1;
    while (!(await sum(0))) passes++;
    expect(passes).toBe(await under.store.db.rangeSum.count());
    await compactDictionary(under.store, under.serviceId);
    // Counters are still read at the ends of each run.
    const where = { capturedAt: { gt: timeOf(40), lt: timeOf(290) } };
    await under.store.db.snapshot.updateMany({ where, data: { samples: new Uint8Array(1) } });
    expect(await checkMerge({})).toEqual(unsummed);

    const { found, plain } = await digestsOf({});
    expect(found.filter(stepsOf).length).toBeGreaterThan(280);
    const report = analyze(found);
    expect(report).toEqual(analyze(plain));
    expect(report.findings).toMatchObject([{ verdict: 'leak', site: { function: 'main.f0' } }]);
  });

  it('keeps no sum that would be large or inexact, and none of snapshots that have gone', async () => {
    const { store, serviceId } = under;
    const heaps = Array.from({ length: 60 }, (_, i) => [
      polled(heapOf({ [`f${i}`]: [1, i + 1] }), timeOf(20 + i), { instance: 'large' }),
      polled(heapOf({ f: [1, 2 ** 52 + i] }), timeOf(20 + i), { instance: 'inexact' }),
    ]);
    await saveSnapshots(store, serviceId, heaps.flat());
    const run = (_: string, options) => refreshSums(store, options);
    const job = startRangeSums({ store, replica: 'a', log: console, run } as never);
    onTestFinished(() => job.stop());
    const count = (where = {}) => store.db.rangeSum.count({ where });
    await vi.waitUntil(async () => (await count()) === 6, { timeout: 60_000, interval: 20 });
    await job.stop();
    expect(await count({ samples: null, steps: null })).toBe(6);
    await store.db.snapshot.deleteMany();
    await sum();
    expect(await count()).toBe(0);
  });
});
