import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { createInvestigation } from '@/lib/investigations/create';
import { forGuest, withArchived, type ArchiveRead } from '@/lib/platform/archive';
import { systemNetwork } from '@/lib/platform/outbound/network';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Snapshot } from '@/lib/profile/model';
import { listKnownSeries } from '@/lib/store/archive/series';
import { closeStore } from '@/lib/store/connection/open';
import { deleteService, ensureService, getService } from '@/lib/store/services';
import { listServices, updateService } from '@/lib/store/services';
import { loadDictionary } from '@/lib/store/snapshots/dictionaries';
import { deleteSnapshot, updateSnapshot } from '@/lib/store/snapshots/edit';
import { loadSnapshot } from '@/lib/store/snapshots/load';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { saveSnapshots } from '@/lib/store/snapshots/save';
import { loadTimeline } from '@/lib/store/snapshots/timeline';
import type { Store } from '@/lib/store/store';
import { archiveOver, emptyStore, everythingIn } from '../support/archiving';
import { startBucket, STATIC_CREDENTIALS, type TestBucket } from '../support/bucket';
import { startMockProxy } from '../support/mock-proxy';
import { needs, projectRoot } from '../support/needs';
import { fixture, heapOf, readSnapshot, recorded } from '../support/snapshots';
import { onBothDatabases, polled } from '../support/stores';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const MONTH_AGO = (Math.floor(Date.now() / DAY) - 30) * DAY;

/** Enough stacks to be stored as differences from a keyframe. Some come and go. */
function wideHeap(step: number) {
  const sites = Array.from({ length: 300 }, (_, i) => i).filter((i) => (i + step) % 97 !== 0);
  const valuesOf = (i: number): [number, number] => [
    2 ** 40 + i ** 5,
    i === 7 ? 1000 * step : i ** 3,
  ];
  return heapOf(Object.fromEntries(sites.map((i) => [`site${i}`, valuesOf(i)])));
}

/** Gives a service's dictionary a snapshot's stacks in the opposite order. */
function reversed(snapshot: Snapshot): Snapshot {
  const { sampleStacks, sampleTraits, values } = snapshot;
  const samples = {
    sampleStacks: sampleStacks.toReversed(),
    sampleTraits: sampleTraits.toReversed(),
  };
  return {
    ...snapshot,
    ...samples,
    values: values.map((v) => v.toReversed()),
    goroutines: undefined,
  };
}

describe.runIf(needs('Go', !spawnSync('go', ['version']).error))('the archive', () => {
  let bucket: TestBucket;
  let prefix = '';
  let tests = 0;
  const opened: Store[] = [];
  beforeAll(async () => void (bucket = await startBucket()));
  afterAll(() => bucket.stop());
  beforeEach(() => {
    prefix = `test-${++tests}/a`;
    for (const [name, value] of Object.entries(STATIC_CREDENTIALS)) vi.stubEnv(name, value);
  });
  afterEach(async () => {
    bucket.meddle = undefined;
    await bucket.restart();
    await Promise.all(opened.splice(0).map(closeStore));
  });

  const over = (store: Store, env = {}) => archiveOver(store, { ...bucket.env(prefix), ...env });
  const segmentKeys = () => bucket.keys(`${prefix}/segments/`);
  const downloads = () => bucket.requests.filter((line) => /^GET .*\.seg/.test(line)).length;
  const idsIn = async (store: Store, name = 'api') =>
    (await listSummaries(store.db, (await getService(store, name)).id, {})).map(({ id }) => id);
  const saveHeaps = async (store: Store, times: number[], name = 'api') => {
    const heaps = times.map((at, i) => polled(heapOf({ f: [i + 1, 100 + i] }), at));
    const saved = await saveSnapshots(store, (await ensureService(store, name)).id, heaps);
    return saved.map(({ summary }) => summary.id);
  };
  const every = (stepMs: number, count: number, from = MONTH_AGO) =>
    Array.from({ length: count }, (_, i) => from + i * stepMs);
  async function installation(env = {}) {
    const store = await emptyStore();
    opened.push(store);
    return { store, ...over(store, env) };
  }

  onBothDatabases((under) => {
    it('gives back every value of every kind, under the old ids, after compaction', async () => {
      const files = readdirSync(fixture('single')).map((name) => fixture(`single/${name}`));
      const singles = await Promise.all(files.map((file) => readSnapshot(file)));
      const detailed = { ...new SnapshotBuilder([]).build({ kind: 'other', format: 'pprof' }) };
      const all = [...singles, ...[0, 1, 2, 3].map(wideHeap), { ...detailed, detail: { a: [1] } }];
      const ids = [];
      for (const [i, one] of all.entries()) ids.push(await under.save(one, MONTH_AGO + i * MINUTE));
      expect(await under.store.db.keyframe.count()).toBeGreaterThan(0);
      const summaries = await listSummaries(under.store.db, under.serviceId, {});

      const archive = over(under.store);
      expect(await archive.turn()).toMatchObject({ error: null, snapshots: all.length });
      expect(await idsIn(under.store)).toEqual([]);
      expect((await loadDictionary(under.store, under.serviceId)).size).toBe(0);
      for (const one of all) await under.save(reversed(one), Date.now());

      const range = { from: MONTH_AGO, to: MONTH_AGO + HOUR };
      const [objects, earlier] = [(await segmentKeys()).length, downloads()];
      const open = () => archive.bringBack({ service: 'api', ...range });
      expect(await Promise.all([open(), open()])).toMatchObject([{ note: undefined }, {}]);
      expect(await listSummaries(under.other.db, under.serviceId, range)).toEqual(summaries);
      for (const [i, id] of ids.entries()) {
        expect(everythingIn(await loadSnapshot(under.other, id))).toEqual(everythingIn(all[i]));
      }
      await open();
      expect(downloads() - earlier).toBe(objects);
    });

    it('samples a range that is too large, says so, and keeps within its cache', async () => {
      const ids = await saveHeaps(under.store, every(3 * MINUTE, 160));
      const archive = over(under.store, { LEAKSCOPE_ARCHIVE_CACHE_BYTES: '160000' });
      await archive.turn();
      expect((await archive.bringBack({ service: 'api' })).note).toMatch(/sample of its snapshots/);
      const sample = await idsIn(under.store);
      expect(sample.length).toBeLessThan(30);
      expect([sample[0], sample.at(-1)]).toEqual([ids[0], ids.at(-1)]);
      const page = { limit: 150 };
      await expect(archive.bringBack({ service: 'api', page })).rejects.toThrow(/too large/);

      const small = over(under.store, { LEAKSCOPE_ARCHIVE_CACHE_BYTES: '80000' });
      for (const [i, from] of every(2 * HOUR, 4).entries()) {
        await small.bringBack({ service: 'api', from, to: from + 2 * HOUR - 1 });
        expect(await idsIn(under.store)).toEqual(
          expect.arrayContaining(ids.slice(40 * i, 40 * i + 40)),
        );
        expect((await small.status()).fetchedBytes).toBeLessThanOrEqual(80_000);
      }
    });

    it('is written once by replicas that both believe they hold the lease', async () => {
      await saveHeaps(under.store, every(HOUR, 6));
      // The same retention for both, but too long to remove a row that the other is packing.
      const env = { LEAKSCOPE_RETENTION_DAYS: '1000', LEAKSCOPE_TOTALS_RETENTION_DAYS: '1000' };
      await Promise.all([over(under.store, env).turn(), over(under.other, env).turn()]);
      expect(await segmentKeys()).toHaveLength(3);
      expect(await over(under.store).turn()).toMatchObject({ error: null, snapshots: 6 });
    });
  });

  it('drops nothing until the bucket has given the same bytes back', async () => {
    const { store, turn } = await installation();
    const ids = await saveHeaps(store, every(MINUTE, 5));
    bucket.meddle = ({ method, url }, body) =>
      method === 'GET' && url!.includes('.seg') ? Buffer.from(body).fill(0, body.length - 9) : body;
    expect(await turn()).toMatchObject({ error: expect.stringMatching(/differs/), waiting: 5 });
    expect(await idsIn(store)).toEqual(ids);
    bucket.meddle = undefined;
    expect(await turn()).toMatchObject({ error: null, waiting: 0, snapshots: 5 });
    expect(await idsIn(store)).toEqual([]);
    expect(await segmentKeys()).toHaveLength(1);
  });

  it('archives pinned and late snapshots, and keeps what a view of a fetched range pins', async () => {
    const { store, turn, bringBack, release } = await installation();
    const [pinned, second] = await saveHeaps(store, every(MINUTE, 2));
    const pin = (id: string) => {
      const views = [{ title: '', note: '', path: `/snapshots/${id}` }];
      return createInvestigation(store, { title: 'Kept', notes: '', views });
    };
    await pin(pinned);
    await turn();
    const [late] = await saveHeaps(store, [MONTH_AGO + 1000]);
    expect(await turn()).toMatchObject({ snapshots: 3 });
    expect(await idsIn(store)).toEqual([pinned]);
    await bringBack({ snapshot: late });
    expect(await idsIn(store)).toEqual([pinned, late, second]);
    await pin(late);
    await release();
    expect(await idsIn(store)).toEqual([pinned, late]);

    await bucket.kill();
    await bringBack({ service: 'api', from: MONTH_AGO, to: MONTH_AGO + 2000 });
    await expect(bringBack({ service: 'api' })).rejects.toThrow(/archive s3:.* cannot be read/);

    const archive = { bringBack: (reads: ArchiveRead[]) => bringBack(...reads) };
    const ask = (from: typeof archive, isOptional: boolean) =>
      withArchived(from, [{ service: 'api', isOptional }], true, async () => ({}));
    const hidden =
      'Older snapshots cannot be read from the archive. Tell the person who shared this link.';
    expect(await ask(archive, true)).toEqual({ archiveNote: expect.stringContaining('s3:') });
    expect(await ask(forGuest(archive), true)).toEqual({
      archiveNote: `Snapshots that are only in the archive are missing from this result. ${hidden}`,
    });
    await expect(ask(forGuest(archive), false)).rejects.toMatchObject({ message: hidden });
  });

  it('answers again if retention removes part of what was being read', async () => {
    const { store, app, turn, release, bringBack } = await installation();
    const ids = await saveHeaps(store, every(MINUTE, 3));
    await turn();
    let answers = 0;
    const archive = { bringBack: (reads: ArchiveRead[]) => bringBack(...reads) };
    const reply = await withArchived(archive, [{ service: 'api' }], true, async () => {
      if (answers++ === 0) await release();
      return { ids: await idsIn(app.store) };
    });
    expect([reply, answers]).toEqual([{ ids }, 2]);
  });

  it('lets the disk cap drop unarchived snapshots only when it must, and says which', async () => {
    const { store, turn, logged } = await installation({ LEAKSCOPE_MAX_DISK_BYTES: '1' });
    await saveHeaps(store, every(MINUTE, 4, Date.now() - 30 * MINUTE));
    expect(await turn()).toMatchObject({ snapshots: 4, dropped: null });
    expect(await idsIn(store)).toEqual([]);
    await bucket.kill();
    await saveHeaps(store, every(MINUTE, 3));
    const [firstAt, lastAt] = [0, 2].map((n) => new Date(MONTH_AGO + n * MINUTE).toISOString());
    expect((await turn()).dropped).toMatchObject({ count: 3, services: ['api'], firstAt, lastAt });
    expect(logged.join('\n')).toMatch(/"removed":3.*dropped snapshots that were not archived/);
  });

  it('carries renames, corrections and deletions to a fresh installation', async () => {
    const old = await installation();
    const [kept, moved, deleted] = await saveHeaps(old.store, every(MINUTE, 3));
    await saveHeaps(old.store, [MONTH_AGO], 'doomed');
    await old.turn();
    await old.bringBack({ snapshot: moved, isEdit: true });
    await updateSnapshot(old.store, moved, { instance: 'b' });
    await deleteSnapshot(old.store, deleted);
    const changes = { name: 'shop', memoryLimitBytes: 512 };
    await updateService(old.store, await getService(old.store, 'api'), changes);
    await deleteService(old.store, (await getService(old.store, 'doomed')).id);
    await old.release();
    await old.turn();

    for (const { store, turn, bringBack } of [old, await installation()]) {
      expect(await turn()).toMatchObject({ error: null, snapshots: 2 });
      expect(await listServices(store)).toMatchObject([changes]);
      await bringBack({ service: 'api' }, { snapshot: deleted });
      const { id } = await getService(store, 'shop');
      expect(await listSummaries(store.db, id, {})).toMatchObject([
        { id: kept, instance: 'a' },
        { id: moved, instance: 'b' },
      ]);
      expect(await listKnownSeries(store, id)).toMatchObject([{ count: 1 }, { count: 1 }]);
    }
  });

  it('draws a month from headers alone, and lists one page without the rest', async () => {
    const old = await installation();
    const ids = await saveHeaps(old.store, every(DAY, 20));
    const range = { from: MONTH_AGO, to: MONTH_AGO + 30 * DAY };
    const chartOf = async ({ store, bringBack }: typeof old) => {
      const { finest } = await bringBack({ service: 'api', ...range, isChart: true });
      const serviceId = (await getService(store, 'api')).id;
      return loadTimeline(store, { serviceId, ...range, finest });
    };
    await old.turn();
    const fresh = await installation();
    await fresh.turn();
    const before = downloads();
    const chart = await chartOf(fresh);
    expect(chart.instances[0].points.map(({ values }) => values.heap_profile_bytes)).toEqual(
      every(1, 20, 100),
    );
    expect(chart).toEqual(await chartOf(old));
    expect(downloads()).toBe(before);
    for (const snapshot of ['a', '%', '______']) await fresh.bringBack({ snapshot });
    expect(downloads()).toBe(before);
    await fresh.bringBack({ service: 'api', page: { limit: 2, newestFirst: true } });
    expect(await idsIn(fresh.store)).toEqual(ids.slice(-2));
  });

  it('refuses a damaged object and an unknown version by name, and notes a missing one', async () => {
    const { store, turn, bringBack } = await installation();
    const ids = await saveHeaps(store, every(DAY, 4));
    await turn();
    const [flipped, newer, removed] = await segmentKeys();
    const bytes = await bucket.read(flipped);
    bytes[bytes.length - 1] ^= 1;
    await bucket.write(flipped, bytes);
    await bucket.write(newer, (await bucket.read(newer)).fill(9, 4, 5));
    await bucket.remove(removed);

    await expect(bringBack({ snapshot: ids[0] })).rejects.toThrow(`${flipped} is damaged`);
    await expect(bringBack({ snapshot: ids[1] })).rejects.toThrow(`${newer} has format version 9`);
    const rest = await bringBack({ service: 'api', from: MONTH_AGO + 2 * DAY });
    expect(rest.note).toMatch(/no longer in the bucket/);
    expect(await idsIn(store)).toEqual([ids[3]]);
    expect(await (await installation()).turn()).toMatchObject({
      refused: 1,
      firstRefusal: expect.stringContaining(newer),
    });
  });

  it('writes a snapshot again if its object goes while the database still has it', async () => {
    const { store, turn } = await installation();
    await saveHeaps(store, [Date.now() - 5 * HOUR]);
    await turn();
    const keys = await bucket.keys(prefix);
    for (const key of keys) await bucket.remove(key);
    expect(await turn()).toMatchObject({ waiting: 1, snapshots: 0 });
    expect(await turn()).toMatchObject({ waiting: 0, snapshots: 1 });
    expect(await bucket.keys(prefix)).toEqual(keys);
  });

  it('goes through the proxy', async () => {
    const proxy = await startMockProxy(() => bucket.port);
    vi.stubEnv('NO_PROXY', '');
    vi.stubEnv('no_proxy', '');
    for (const name of ['HTTP_PROXY', 'http_proxy'])
      vi.stubEnv(name, `http://127.0.0.1:${proxy.port}`);
    // A loopback address is never proxied, and this name is known only to the proxy.
    const lookup = vi.spyOn(systemNetwork, 'resolve');
    lookup.mockImplementation(async (host) => (host === '127.0.0.1' ? [host] : []));
    const { store, turn } = await installation({ LEAKSCOPE_ARCHIVE_ENDPOINT: 'http://s3.test' });
    await saveHeaps(store, [MONTH_AGO]);
    const status = await turn();
    lookup.mockRestore();
    vi.unstubAllEnvs();
    proxy.stop();
    expect(status).toMatchObject({ error: null, snapshots: 1 });
    expect(proxy.requests.map(({ method }) => method)).toContain('PUT');
  });

  it('reads the objects that format 1 wrote', async () => {
    const dir = join(projectRoot, 'test/fixtures/archive/v1');
    const keys = readdirSync(dir, { recursive: true, encoding: 'utf8' });
    for (const key of keys.filter((name) => /\.(seg|json)$/.test(name))) {
      await bucket.write(`${prefix}/${key}`, readFileSync(join(dir, key)));
    }
    const { store, turn, bringBack } = await installation();
    await turn();
    await bringBack({ service: 'api' });
    // As they were stored, a minute apart.
    const files = [
      ...recorded('heap-leak', 'heap').slice(0, 2),
      fixture('single/goroutine-debug2.txt'),
    ];
    const expected = [
      ...(await Promise.all(files.map((file) => readSnapshot(file)))),
      wideHeap(0),
      wideHeap(1),
    ];
    const stored = await Promise.all((await idsIn(store)).map((id) => loadSnapshot(store, id)));
    expect(stored.map(everythingIn)).toEqual(expected.map(everythingIn));
  });
});
