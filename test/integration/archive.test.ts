import { spawnSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { formatSelection } from '@/lib/profile/series/selection';
import { closeStore } from '@/lib/store/connection/open';
import { ensureService } from '@/lib/store/services';
import { saveSnapshots } from '@/lib/store/snapshots/save';
import type { Store } from '@/lib/store/store';
import { emptyStore } from '../support/archiving';
import { startBucket, type TestBucket } from '../support/bucket';
import { needs } from '../support/needs';
import { eventually, scratchDir, startServer, type Server } from '../support/server';
import { contents, fixture, readSnapshot, recorded, truthOf } from '../support/snapshots';
import { polled } from '../support/stores';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
/** Ten minutes before midnight, so that each series spans two objects. */
const START = (Math.floor(Date.now() / DAY) - 30) * DAY - 10 * MINUTE;
const RANGE = { from: START, to: START + 30 * MINUTE };
const TIMES = `from=${RANGE.from}&to=${RANGE.to}`;

/** So short that the job turns every second, and a killed server's lease soon ends. */
const BRIEF_RETENTION = { LEAKSCOPE_RETENTION_DAYS: '0.0001' };

describe.runIf(needs('Go', !spawnSync('go', ['version']).error))('a server with a bucket', () => {
  let bucket: TestBucket;
  let server: Server;
  let store: Store;
  const dataDir = scratchDir();
  /** The file that each snapshot was read from, by id. */
  const files = new Map<string, string>();
  const start = async (dir: string) => {
    const env = { ...bucket.env('team/leakscope'), ...BRIEF_RETENTION };
    server = await startServer({ dataDir: dir, env });
  };
  const status = async () => (await server.get('/api/v1/archive')).archive;
  const heaps = (from: number, to: number) =>
    encodeURIComponent(formatSelection({ service: 'api', kind: 'heap', from, to }));
  const flamePath = `/api/v1/views/flame?target=${heaps(RANGE.from, RANGE.to)}`;

  async function everyView() {
    const goroutines = formatSelection({ service: 'api', kind: 'goroutine', ...RANGE });
    const halves = [heaps(START, START + 9 * MINUTE), heaps(START + 10 * MINUTE, RANGE.to)];
    const paths = [
      flamePath,
      `/api/v1/views/top?target=${heaps(RANGE.from, RANGE.to)}&type=alloc_space&limit=5000`,
      `/api/v1/diff?base=${halves[0]}&target=${halves[1]}&top=0`,
      `/api/v1/views/goroutines?target=${encodeURIComponent(goroutines)}`,
      `/api/v1/views/goroutines?target=${[...files.keys()].at(-1)}`,
      `/api/v1/services/api/timeline?${TIMES}`,
      `/api/v1/services/api/sites?${TIMES}`,
      `/api/v1/services/api/findings?${TIMES}`,
      `/api/v1/services/api/snapshots`,
      `/api/v1/services/api/snapshots/nearest?at=${START + 7 * MINUTE}&kind=heap`,
      `/api/v1/services/api`,
    ];
    const replies = [];
    for (const path of paths) replies.push([path, await server.get(path)]);
    // States with equal counts come in the order in which their stacks were first stored.
    return JSON.parse(JSON.stringify(Object.fromEntries(replies)), (key, value) =>
      key === 'states' ? value.toSorted((a, b) => a.name.localeCompare(b.name)) : value,
    );
  }
  let beforeArchiving: Awaited<ReturnType<typeof everyView>>;

  beforeAll(async () => {
    bucket = await startBucket();
    store = await emptyStore(dataDir);
    const { id } = await ensureService(store, 'api');
    const dump = [fixture('single/goroutine-debug2.txt')];
    for (const paths of [recorded('heap-leak', 'heap'), recorded('heap-leak', 'goroutine'), dump]) {
      const read = await Promise.all(paths.map((path) => readSnapshot(path)));
      const more = { instance: paths === dump ? 'b' : 'a', version: 'v1' };
      const items = read.map((snapshot, i) => polled(snapshot, START + i * MINUTE, more));
      const saved = await saveSnapshots(store, id, items);
      saved.forEach(({ summary }, i) => files.set(summary.id, paths[i]));
    }
  });
  afterAll(() => Promise.all([server.stop(), bucket.stop(), closeStore(store)]));

  it('keeps all that is due while the bucket is down, and says so', async () => {
    await bucket.kill();
    await start(dataDir);
    await eventually('the failure', async () => (await status()).error);
    expect(await status()).toMatchObject({ waiting: files.size, snapshots: 0 });
    expect(server.output()).toContain('The archive s3://profiles/team/leakscope cannot be');
    const metrics = (await server.api('GET', '/metrics')).bytes.toString();
    expect(metrics).toContain('leakscope_archive_up 0');
    expect(metrics).toContain(`leakscope_archive_waiting_snapshots ${files.size}`);
    beforeArchiving = await everyView();
    expect(await store.db.snapshot.count()).toBe(files.size);
  });

  it('loses nothing when the bucket, and then the server, is killed in mid-archive', async () => {
    /** Kills between the bucket's storing of the nth object and Leakscope's hearing of it. */
    const killAtWrite = (nth: number, kill: () => Promise<unknown>) =>
      new Promise<void>((resolve) => {
        let writes = 0;
        bucket.meddle = async ({ method, url }, body) => {
          if (method !== 'PUT' || !url!.includes('.seg') || ++writes !== nth) return body;
          await kill();
          resolve();
          return null;
        };
      });
    const bucketKilled = killAtWrite(2, bucket.kill);
    await bucket.restart();
    await bucketKilled;
    await eventually('retention', async () => (await store.db.snapshot.count()) < files.size);
    const serverKilled = killAtWrite(2, () => server.stop('SIGKILL'));
    await bucket.restart();
    await serverKilled;
    bucket.meddle = undefined;
    expect(await store.db.snapshot.count({ where: { segmentId: null } })).toBeGreaterThan(0);

    await start(dataDir);
    await eventually('an empty database', async () => (await store.db.snapshot.count()) === 0);
    expect(await status()).toMatchObject({ error: null, snapshots: files.size, dropped: null });
    expect(await bucket.keys('team/leakscope/segments')).toHaveLength(5);
    expect(await everyView()).toEqual(beforeArchiving);
  });

  it('opens the month-old range on a fresh installation, with every value equal', async () => {
    await server.stop();
    await start(scratchDir());
    await eventually('the attachment', async () => (await status()).listedAt);
    await bucket.kill();
    const refused = await server.api('GET', flamePath);
    expect([refused.status, refused.json.error.code]).toEqual([502, 'archive_failed']);
    await bucket.restart();

    const view = { title: 'Then', path: `/explore?service=api&kind=heap&${TIMES}` };
    const saved = await server.api('POST', '/api/v1/investigations', {
      title: 'Old',
      views: [view],
    });
    expect(saved.json.views[0].pinned).toBe(recorded('heap-leak', 'heap').length);
    for (const [id, path] of files) {
      const { bytes } = await server.api('GET', `/api/v1/snapshots/${id}/raw`);
      const [served, original] = [await readSnapshot(bytes), await readSnapshot(path)];
      if (path.endsWith('.pb.gz')) expect(contents(served)).toEqual(contents(original));
    }
    const views = await everyView();
    expect(views).toEqual(beforeArchiving);
    const [finding] = views[`/api/v1/services/api/findings?${TIMES}`].findings;
    expect(JSON.stringify(truthOf('heap-leak'))).toContain(finding.site.function);
  });
});
