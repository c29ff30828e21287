import { expect, it } from 'vitest';
import { totalsOf, type Snapshot } from '@/lib/profile/model';
import { compactDictionary } from '@/lib/store/snapshots/compaction';
import { deleteSnapshot, updateSnapshot } from '@/lib/store/snapshots/edit';
import { takeLease } from '@/lib/store/leases';
import { listSelection, loadListed } from '@/lib/store/snapshots/load-selection';
import { loadSnapshot } from '@/lib/store/snapshots/load';
import { saveSnapshots } from '@/lib/store/snapshots/save';
import { scanSnapshots } from '@/lib/store/snapshots/scan';
import { listSeries } from '@/lib/store/snapshots/series';
import { changeService, deleteService, getService, updateService } from '@/lib/store/services';
import { spreadSnapshots } from '@/lib/store/snapshots/spread';
import { loadTimeline } from '@/lib/store/snapshots/timeline';
import {
  byFunction,
  contents,
  fixture,
  heapOf,
  readSnapshot,
  recorded,
} from '../support/snapshots';
import { sampleKey } from '../support/snapshots';
import { onBothDatabases, polled } from '../support/stores';

const MINUTE = 60_000;
const START = Date.UTC(2026, 2, 2);

/** Wide enough for keyframes. Each step changes two functions and replaces a third. */
function wideHeap(step: number) {
  const names = Array.from({ length: 300 }, (_, i) => (i === 0 ? `main.new${step}` : `main.f${i}`));
  const values = (i: number): [number, number] => [
    i * 1_000_003 + (i === 1 ? step * 7 : 0),
    i === 2 ? 500 - step * 100 : i * 7919 + 1,
  ];
  return heapOf(Object.fromEntries(names.map((name, i) => [name, values(i)])));
}

onBothDatabases((under) => {
  const timeline = (from: number, to: number) =>
    loadTimeline(under.other, { serviceId: under.serviceId, from, to });
  const merged = async (range = {}) => {
    const summaries = await listSelection(under.other, { service: 'api', ...range });
    return byFunction(await loadListed(under.other, summaries));
  };

  it('gives back every stack and value of real profiles', async () => {
    const singles = ['cpu', 'block', 'mutex', 'allocs'].map((name) =>
      fixture(`single/${name}.pb.gz`),
    );
    for (const [i, file] of [...recorded('heap-leak', 'heap'), ...singles].entries()) {
      const snapshot = await readSnapshot(file);
      const id = await under.save(snapshot, START + i);
      expect(contents(await loadSnapshot(under.other, id))).toEqual(contents(snapshot));
    }
  });

  it('keeps each goroutine with its own stack', async () => {
    const goroutinesOf = (snapshot: Snapshot) => {
      const { ids, parentIds, waitMinutes, samples } = snapshot.goroutines!;
      return Array.from(ids, (id, i) => [
        id,
        parentIds[i],
        waitMinutes[i],
        sampleKey(snapshot, samples[i]),
      ]);
    };
    const dump = await readSnapshot(fixture('single/goroutine-debug2.txt'));
    // Met first in the opposite order, the samples are stored in another order than the dump's.
    const { sampleStacks, sampleTraits } = dump;
    const reversed = {
      sampleStacks: sampleStacks.toReversed(),
      sampleTraits: sampleTraits.toReversed(),
    };
    await under.save({ ...dump, ...reversed }, START);
    const loaded = await loadSnapshot(under.other, await under.save(dump, START + 1));
    expect(goroutinesOf(loaded)).toEqual(goroutinesOf(dump));
  });

  it('stores a series as differences, and negative and huge values exactly', async () => {
    const heaps = [0, 1, 2, 3, 4, 5, 6, 7].map(wideHeap);
    heaps[7].values[0][5] = -(2 ** 62);
    const ids = [];
    for (const [i, heap] of heaps.entries()) ids.push(await under.save(heap, START + i));
    expect(await under.store.db.keyframe.count()).toBe(1);
    for (const [i, id] of ids.entries()) {
      expect(contents(await loadSnapshot(under.other, id))).toEqual(contents(heaps[i]));
    }
  });

  it('scans one type of a series in which stacks come and go', async () => {
    const inUse = (snapshot: Snapshot) =>
      Object.entries(byFunction(snapshot))
        .map(([name, values]) => [name, values.at(-1)])
        .filter(([, value]) => value !== 0)
        .sort();
    const heaps = [0, 1, 2, 3, 4, 5].map(wideHeap);
    const expected = new Map();
    for (const [i, heap] of heaps.entries()) {
      expected.set(await under.save(heap, START + i), [inUse(heap), totalsOf(heap)]);
    }
    const scanned = new Map();
    const wants = (type: string) => type === 'inuse_space';
    for await (const snapshot of scanSnapshots(under.other, [...expected.keys()], wants)) {
      expect(snapshot.values).toHaveLength(1);
      scanned.set(snapshot.id, [inUse(snapshot), snapshot.totals]);
    }
    expect(scanned).toEqual(expected);
  });

  it('averages gauges over time, sums them over instances, and subtracts counters', async () => {
    for (const [i, inuse] of [100, 200, 600].entries()) {
      await under.save(heapOf({ f: [1000 * (i + 1), inuse] }), START + i * MINUTE);
      await under.save(heapOf({ f: [50, 10] }), START + i * MINUTE + 5000, { instance: 'b' });
    }
    expect(await merged()).toEqual({ f: [2000, 310] });
    expect(await merged({ instance: 'a', from: START + MINUTE })).toEqual({ f: [1000, 400] });
  });

  it('counts allocations across a restart, and a replaced pod once', async () => {
    const steps = [
      [900, 'a'],
      [1000, 'a'],
      [30, 'a'],
      [10, 'b'],
      [15, 'b'],
      [17, 'b'],
    ] as const;
    for (const [i, [alloc, instance]] of steps.entries()) {
      await under.save(heapOf({ f: [alloc, 600] }), START + i * MINUTE, { instance });
    }
    expect(await merged()).toEqual({ f: [100 + 30 + 7, 600] });
  });

  it('keeps the total of stacks that each average under a half', async () => {
    for (let i = 0; i < 10; i++) {
      await under.save(heapOf({ [`a${i}`]: [0, 1], [`b${i}`]: [0, 2] }), START + i * MINUTE);
    }
    expect(Object.values(await merged()).reduce((sum, [, inuse]) => sum + inuse, 0)).toBe(3);
  });

  it('merges snapshots that rest on a keyframe', async () => {
    for (const step of [0, 1, 2, 3]) await under.save(wideHeap(step), START + step * MINUTE);
    const result = await merged();
    expect(result['main.f1']).toEqual([21, 7920]);
    expect(result['main.f2']).toEqual([0, 350]);
    expect(result['main.f299']).toEqual([0, 299 * 7919 + 1]);
  });

  it('finds a restart in any order of arrival, and follows corrections', async () => {
    const allocs = { 3: 20, 0: 100, 2: 10, 1: 200 };
    const ids: Record<string, string> = {};
    for (const minute of [3, 0, 2, 1] as const) {
      ids[minute] = await under.save(heapOf({ f: [allocs[minute], 1] }), START + minute * MINUTE);
    }
    const restarts = async () =>
      (await timeline(0, START + 9 * MINUTE)).restarts.map(({ at }) => (at - START) / MINUTE);
    expect(await restarts()).toEqual([2]);
    await deleteSnapshot(under.store, ids[2]);
    expect(await restarts()).toEqual([3]);
    await updateSnapshot(under.store, ids[3], { capturedAt: START - MINUTE });
    expect(await restarts()).toEqual([]);
    expect(await listSeries(under.other)).toMatchObject([
      { count: 3, firstAt: START - MINUTE, lastAt: START + MINUTE },
    ]);
  });

  it('keeps peaks and floors in a long chart, and thins evenly for the verdict', async () => {
    const level = (i: number) => (i === 1234 ? 9000 : i === 3001 ? 1 : 500);
    const all = Array.from({ length: 4100 }, (_, i) =>
      polled(heapOf({ f: [i, level(i)] }), START + i * MINUTE),
    );
    await saveSnapshots(under.store, under.serviceId, all);
    const to = START + 4100 * MINUTE;
    const { points } = (await timeline(START, to)).instances[0];
    expect(points).toHaveLength(35);
    expect(points.flatMap(({ high }) => high?.heap_profile_bytes ?? [])).toEqual([9000, 500]);
    expect(points.flatMap(({ low }) => low?.heap_profile_bytes ?? [])).toEqual([500, 1]);

    const window = { serviceId: under.serviceId, from: START, to };
    const budget = { inAll: 200, fewest: 200, most: 200 };
    const spread = await spreadSnapshots(under.other, window, ['heap'], budget);
    const minutes = spread
      .map(({ capturedAt }) => (capturedAt - START) / MINUTE)
      .sort((a, b) => a - b);
    expect(minutes.length).toBeGreaterThan(100);
    expect(minutes.length).toBeLessThanOrEqual(202);
    expect(minutes.at(-1)).toBe(4099);
    expect(Math.max(...minutes.slice(1).map((minute, i) => minute - minutes[i]))).toBeLessThan(82);
  });

  it('lets two writers add stacks at once', async () => {
    const write = async (store: typeof under.store, instance: string) => {
      const saved = [];
      for (let i = 0; i < 15; i++) {
        const item = polled(heapOf({ [`${instance}${i}`]: [i + 1, 1] }), START + i, { instance });
        saved.push((await saveSnapshots(store, under.serviceId, [item]))[0].summary.id);
      }
      return saved;
    };
    const [xs, ys] = await Promise.all([write(under.store, 'x'), write(under.other, 'y')]);
    for (let i = 0; i < 15; i++) {
      expect(byFunction(await loadSnapshot(under.other, xs[i]))).toEqual({ [`x${i}`]: [i + 1, 1] });
      expect(byFunction(await loadSnapshot(under.store, ys[i]))).toEqual({ [`y${i}`]: [i + 1, 1] });
    }
  });

  it('stores known stacks without the dictionary, and tells near ones from them', async () => {
    const heap = heapOf({ a: [1, 1], b: [2, 2] });
    const [a, b] = heap.stacks.frames;
    const withFirst = (frame: object) => ({
      ...heap,
      stacks: { ...heap.stacks, frames: [{ ...a, ...frame }, b] },
    });
    await under.save(heap, START);
    under.store.dictionaries.delete(under.serviceId);
    const variants = [
      heapOf({ b: [3, 3], a: [4, 4] }),
      withFirst({ line: a.line + 1 }),
      withFirst({ line: a.line + 2 ** 32 }),
      withFirst({ file: 'other.go' }),
      withFirst({ function: a.file, file: a.function }),
      { ...heap, traits: heap.traits.map(() => ({ labels: { tenant: 'x' } })) },
    ];
    for (const [i, variant] of variants.entries()) {
      const id = await under.save(variant, START + 1 + i);
      expect(!!under.store.dictionaries.get(under.serviceId)).toBe(i > 0);
      expect(contents(await loadSnapshot(under.other, id))).toEqual(contents(variant));
    }
  });

  it('stores a known stack anew once another replica has compacted it away', async () => {
    await deleteSnapshot(under.other, await under.save(heapOf({ a: [1, 1] }), START));
    await compactDictionary(under.other, under.serviceId);
    const id = await under.save(heapOf({ a: [2, 2] }), START + 1);
    expect(byFunction(await loadSnapshot(under.other, id))).toEqual({ a: [2, 2] });
  });

  it('leaves nothing of a write that failed', async () => {
    const batch = [heapOf({ lost: [1, 1] }), heapOf({ bad: [NaN, 1] })].map((heap) =>
      polled(heap, START),
    );
    await under.save(heapOf({ first: [1, 1] }), START - 1);
    await expect(saveSnapshots(under.store, under.serviceId, batch)).rejects.toThrow('NaN');
    await saveSnapshots(under.other, under.serviceId, [polled(heapOf({ other: [1, 1] }), START)]);
    const id = await under.save(heapOf({ lost: [2, 2] }), START + 1);
    expect(await under.store.db.snapshot.count()).toBe(3);
    expect(byFunction(await loadSnapshot(under.other, id))).toEqual({ lost: [2, 2] });
  });

  it("does not undo another request's write with a transaction", async () => {
    let outside: Promise<boolean>;
    const failing = changeService(under.store, under.serviceId, async (db) => {
      outside = takeLease(under.store, 'job', 'me', MINUTE);
      for (let i = 0; i < 20; i++) await db.lease.count();
      throw new Error('undone');
    });
    await expect(failing).rejects.toThrow('undone');
    expect(await outside!).toBe(true);
    expect(await takeLease(under.other, 'job', 'you', MINUTE)).toBe(false);
  });

  it('gives a lease to one holder, and to the next when it runs out', async () => {
    const tries = [under.store, under.other].map((store, i) =>
      takeLease(store, 'a', `${i}`, MINUTE),
    );
    expect((await Promise.all(tries)).sort()).toEqual([false, true]);
    await takeLease(under.store, 'b', 'old', -1);
    expect(await takeLease(under.other, 'b', 'new', MINUTE)).toBe(true);
  });

  it('answers to a former name, and deletes a service whole', async () => {
    await under.save(wideHeap(0), START);
    await updateService(under.store, await getService(under.store, 'api'), { name: 'checkout' });
    expect((await getService(under.other, 'api')).name).toBe('checkout');
    await deleteService(under.store, under.serviceId);
    const { snapshot, keyframe, dictionaryChunk, rollup, formerName } = under.store.db;
    const counts = [
      snapshot.count(),
      keyframe.count(),
      dictionaryChunk.count(),
      rollup.count(),
      formerName.count(),
    ];
    expect(await Promise.all(counts)).toEqual([0, 0, 0, 0, 0]);
  });
});
