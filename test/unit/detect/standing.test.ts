import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { digest, type Digest, type DigestMeta } from '@/lib/detect/input/digest';
import { readInput } from '@/lib/formats/read';
import { copies, dumpOf, type DumpedGoroutine } from '../../support/dumps';
import { fixturePath } from '../formats/support';
import { figures, MIB, MINUTE, profiles, START, type Options, type Row } from './build';

const MAIN = { id: 1, status: 'chan receive, 600 minutes', function: 'main.main' };
const WRITER = { id: 90_000, status: 'running', function: 'runtime/pprof.writeGoroutineStacks' };

async function read(bytes: Uint8Array, meta: Partial<DigestMeta> = {}): Promise<Digest[]> {
  const [{ snapshots }] = (await readInput(bytes)).files;
  return snapshots.map((each, i) => digest(each, { id: `file-${i}`, at: START + i, ...meta }));
}

const dump = (goroutines: DumpedGoroutine[], meta?: Partial<DigestMeta>) =>
  read(dumpOf([WRITER, MAIN, ...goroutines]), meta);
const sitesOf = (digests: Digest[]) => analyze(digests).findings.map(({ site }) => site?.function);
const one = (kind: 'heap' | 'goroutine' | 'native', rows: Row[], options: Options = {}) =>
  profiles(kind, () => rows, { length: 1, ...options });
const listed = (count: number, make: (i: number) => Omit<DumpedGoroutine, 'function'>) =>
  Array.from({ length: count }, (_, i) => ({ function: 'main.work', parent: 1, ...make(i) }));

describe('a pool and a pile', () => {
  const waited = (minutes: number) => (minutes > 0 ? `select, ${minutes} minutes` : 'select');

  it.each([
    ['busy workers', listed(200, (i) => ({ id: 20 + i, status: waited(0) }))],
    ['workers that take turns', listed(200, (i) => ({ id: 20 + i, status: waited((i * 7) % 90) }))],
    ['two pools', listed(200, (i) => ({ id: (i % 2) * 5000 + 20 + i, status: waited(i % 5) }))],
  ])('%s are no suspect, and are called a pool', async (_, goroutines) => {
    const { verdict, notes } = analyze(await dump(goroutines));
    expect([verdict, notes[0].text]).toEqual([
      'insufficient-data',
      expect.stringContaining('started together and have run since'),
    ]);
  });

  it.each([
    [
      'one for each request',
      (i: number) => ({ id: 50 + 400 * i, parent: 49 + 400 * i, status: waited(0) }),
    ],
    [
      'one loop in a quiet process',
      (i: number) => ({ id: 89_700 + i, parent: 9, status: waited(400 - 2 * i) }),
    ],
    [
      'tickers that are still being started',
      (i: number) => ({ id: 89_700 + i, parent: 9, status: waited(0) }),
    ],
    [
      'a batch for each run of a job',
      (i: number) => ({ id: 50 + i + 9000 * (i % 10), parent: 9, status: waited(0) }),
    ],
    ['started together and never woken', (i: number) => ({ id: 20 + i, status: waited(598) })],
  ])('%s is a suspect', async (_, make) => {
    expect(sitesOf(await dump(listed(200, make)))).toEqual(['main.work']);
  });

  it('a pool that is stuck on a send is a suspect', async () => {
    const workers = listed(64, (i) => ({ id: 20 + i, status: 'chan send, 30 minutes' }));
    expect(sitesOf(await dump(workers))).toEqual(['main.work']);
  });

  it("a large server's long-lived groups are not, until they begin to wait in the course of the run", async () => {
    const crowd = Array.from({ length: 900 }, (_, i) => ({
      id: 5000 + i,
      status: 'select',
      function: `main.f${i % 30}`,
    }));
    const group = (minutes: (i: number) => number) =>
      listed(60, (i) => ({ id: 20 + 40 * i, parent: 19 + 40 * i, status: waited(minutes(i)) }));
    expect(sitesOf(await dump([...group(() => 599), ...crowd]))).toEqual([]);
    expect(sitesOf(await dump([...group((i) => 600 - 9 * i), ...crowd]))).toEqual(['main.work']);
  });
});

describe('long waits', () => {
  it.each([
    ['database/sql.(*Rows).awaitDone', 1],
    ['net/http.(*persistConn).roundTrip', 1],
    ['database/sql.(*DB).connectionOpener', 0],
    ['main.serve', 0],
  ])('hours in %s give %i findings', async (name, count) => {
    const waiting = [
      { id: 700, status: 'select, 190 minutes', function: name, file: '/go/src/x.go' },
    ];
    expect(analyze(await dump(waiting)).findings).toHaveLength(count);
  });

  it.each([
    [190, 1],
    [20, 0],
  ])('%i minutes in a few HTTP handlers give %i findings', async (minutes, count) => {
    const handlers = copies(3, {
      id: 700,
      status: `select, ${minutes} minutes`,
      function: 'main.handle',
    });
    const text = String(dumpOf([WRITER, MAIN, ...handlers])).replace(
      /main\.handle.*\n.*\n/g,
      '$&net/http.serverHandler.ServeHTTP(0x1)\n\t/go/src/net/http/server.go:3301 +0x8e\n',
    );
    expect(analyze(await read(Buffer.from(text))).findings).toHaveLength(count);
  });

  it('are not hidden by a later panic', async () => {
    const stuck = await dump(
      copies(3, { id: 20, status: 'chan send, 90 minutes', function: 'main.work' }),
    );
    const panic = dumpOf([{ id: 77, status: 'running', function: 'main.crash', parent: 5 }]);
    expect(sitesOf([...stuck, ...(await read(panic, { at: START + MINUTE }))])).toEqual([
      'main.work',
    ]);
  });

  it.each([2, 12, 40])('are judged in %i level snapshots', async (length) => {
    const stuck = copies(150, {
      id: 20,
      status: 'select, 598 minutes',
      function: 'main.work',
      parent: 1,
    });
    const series = await Promise.all(
      Array.from({ length }, (_, i) => dump(stuck, { id: `${i}`, at: START + i * MINUTE })),
    );
    const [finding] = analyze(series.flat()).findings;
    expect(finding).toMatchObject({ verdict: 'suspect', amount: 150, ratePerHour: null });
    expect(finding.reasons.at(-1)).toContain(`No clear growth was found in ${length} captures`);
  });
});

describe('two forms of one moment', () => {
  const level = (info: Options['info'], from = 0) =>
    profiles('heap', () => [[['main.index'], 50 * MIB]], { length: 6, from, info });

  it('count once', () => {
    const { verdict, reasons } = analyze([
      ...level({}),
      ...level({ defaultType: 'alloc_space' }, 0.05),
    ]);
    expect([verdict, reasons[0]]).toEqual(['insufficient-data', 'Examined 6 heap captures.']);
  });

  it('count twice where they are moments apart', () => {
    expect(analyze([...level({}), ...level({ format: 'heap-text' }, 0.5)]).verdict).toBe('healthy');
  });

  it('a sample stack adds its state and creator to the counts, however much later it was saved', async () => {
    const counts = one('goroutine', [[['main.work /app/main.go:10'], 5000]]);
    const sample = dumpOf([
      { id: 77, status: 'chan send, 3 minutes', function: 'main.work', parent: 5 },
    ]);
    const { findings } = analyze([...counts, ...(await read(sample, { at: START + 60 * MINUTE }))]);
    expect(findings).toMatchObject([
      { amount: 5000, state: 'chan send', creator: { function: 'main.start' } },
    ]);
  });
});

describe('health', () => {
  const level = (length: number, intervalMs: number) =>
    analyze(profiles('heap', () => [[['main.index'], 50 * MIB]], { length, intervalMs }));

  it('is not shown by a short window', () => {
    expect([level(12, 10_000).verdict, level(12, MINUTE).verdict]).toEqual([
      'insufficient-data',
      'healthy',
    ]);
    expect(level(60, 2000).headline).toContain(
      'No clear growth was found in 60 captures over 1 min',
    );
  });

  it('is not shown by a log of panics', async () => {
    const panic = dumpOf([{ id: 77, status: 'running', function: 'main.crash', parent: 5 }]);
    const log = await Promise.all(
      Array.from({ length: 30 }, (_, i) => read(panic, { at: START + i * MINUTE })),
    );
    expect(analyze(log.flat()).verdict).toBe('insufficient-data');
  });

  it('is not shown where only resident memory is known, and grows', () => {
    const { findings } = analyze(figures((i) => ({ rss_bytes: (200 + 20 * i) * MIB })));
    expect(findings).toMatchObject([
      {
        verdict: 'suspect',
        site: null,
        summary: 'Resident memory is growing by 1.17 GiB an hour.',
      },
    ]);
  });
});

describe('size alone', () => {
  const heap = (mib: number, stack = ['main.keep']): Row[] => [
    [stack, mib * MIB],
    [['main.index'], 20 * MIB],
  ];

  it.each([
    [heap(900), ['main.keep']],
    [heap(60), []],
    [heap(900, ['main.table', 'main.init.0', 'runtime.doInit1']), []],
    [heap(900, ['0x41c2f0 :0']), []],
    [Array.from({ length: 10 }, (_, i): Row => [[`main.f${i}`], 200 * MIB]), []],
  ])('names what dominates one large heap (%#)', (rows, sites) => {
    expect(sitesOf(one('heap', rows))).toEqual(sites);
  });

  it("reads the runtime's records as goroutines, and asks for a dump", () => {
    const [{ summary, nextSteps }] = analyze(
      one('heap', heap(9, ['runtime.malg', 'runtime.newproc1'])),
    ).findings;
    expect([summary, nextSteps[0]]).toEqual([
      expect.stringMatching(/^Goroutines have piled up.* 9 MiB/),
      expect.stringContaining('goroutine?debug=2'),
    ]);
  });

  it('says what a heap holds where nothing is suspect, and what to capture', () => {
    const { headline, nextSteps } = analyze(one('heap', heap(60)));
    expect(headline).toMatch(/^The heap holds 80 MiB, .* 75%, .* main\.keep .* One capture cannot/);
    expect(nextSteps).toEqual([expect.stringContaining('again in an hour')]);
  });

  it('gives way to two profiles that are hours apart and equal', () => {
    expect(
      sitesOf(profiles('heap', () => heap(900), { length: 2, intervalMs: 180 * MINUTE })),
    ).toEqual([]);
  });

  it('compares a process with its leanest peer', () => {
    const pods = [2, 70, 3].map((mib, i) =>
      one('heap', heap(mib), { instance: `pod-${i}`, id: `heap-${i}` }),
    );
    expect(analyze(pods.flat()).findings).toMatchObject([
      {
        site: { function: 'main.keep' },
        ratePerHour: null,
        instances: { affected: ['pod-1'], total: 3 },
        beforeSnapshotId: 'heap-0',
        afterSnapshotId: 'heap-1',
      },
    ]);
  });

  it('compares goroutines with a later profile, and says that it may not be of a restart', () => {
    const counts = profiles('goroutine', (i) => [[['main.work'], [4000, 3][i]]], { length: 2 });
    expect(analyze(counts).findings[0].reasons.join(' ')).toContain('If the process restarted');
  });
});

describe('resident memory beside one heap', () => {
  const report = (metrics: object, from = 0) =>
    analyze([
      ...one('heap', [[['main.index'], 50 * MIB]]),
      ...figures(() => metrics, { length: 1, from }),
    ]);

  it('names what makes up the difference', () => {
    const { headline } = report({ rss_bytes: 2048 * MIB, rss_file_bytes: 1900 * MIB });
    expect(headline).toMatch(
      /2 GiB of RSS, and the live heap is only 50 MiB. Of the rest, 1.86 GiB is mapped files/,
    );
    expect(report({ rss_bytes: 130 * MIB }).headline).toMatch(/^The heap holds 50 MiB/);
  });

  it('says what it cannot explain, asks for the accounts, and doubts files that are far apart', () => {
    const { headline, nextSteps } = report(
      { rss_bytes: 2048 * MIB, oom_killed: 1, cgroup_limit_bytes: 2048 * MIB },
      90,
    );
    expect(headline).toMatch(
      /^The kernel OOM-killed .* its 2 GiB memory limit.* do not explain. This comparison is valid only if/,
    );
    expect(nextSteps).toEqual([expect.stringContaining('heap?debug=1')]);
  });
});

describe('listings that leave rows out', () => {
  const listing = (rows: Row[], mostPerRow: number | undefined, from: number) =>
    one('heap', [[['main.index'], 60 * MIB], ...rows], {
      from,
      info: { omitted: { callers: true, mostPerRow, totals: { inuse_space: 1000 * MIB } } },
    });
  const gainWith = (mostPerRow?: number) =>
    analyze([
      ...listing([], mostPerRow, 0),
      ...listing([[['main.keep'], 50 * MIB]], MIB, 60),
    ]).findings.map(({ amount }) => amount / MIB);

  it('show only the growth that is certain', () => {
    expect([gainWith(10 * MIB), gainWith(60 * MIB), gainWith()]).toEqual([[40], [], []]);
  });

  it('give shares of the stated total', () => {
    const part = one('goroutine', [[['main.work'], 500]], {
      info: { omitted: { totals: { goroutine: 10_000 } } },
    });
    expect(analyze(part).findings[0].reasons).toEqual([
      '500 goroutines are at this one line, which is 5% of all goroutines.',
    ]);
  });
});

describe('a profile of changes', () => {
  const change = (...rows: Row[]) =>
    one('heap', rows, { info: { deltaTypes: ['inuse_space', 'alloc_space'], durationMs: 30_000 } });

  it('is a comparison', () => {
    expect(analyze(change([['main.keep'], 80 * MIB])).findings).toMatchObject([
      { summary: 'Heap allocated at main.keep (x.go:1) grew by 80 MiB.', ratePerHour: null },
    ]);
  });

  it('blames neither memory that moved nor the noise of a busy line', () => {
    expect(sitesOf(change([['main.new'], 80 * MIB], [['main.old'], -78 * MIB]))).toEqual([]);
    expect(sitesOf(change([['main.busy'], 20 * MIB, {}, 4000 * MIB]))).toEqual([]);
  });
});

describe('leak checks', () => {
  it('make each goroutine in a goleak failure a suspect, with advice for a test', async () => {
    const text = readFileSync(fixturePath('go1.26/goleak.txt'));
    const { findings } = analyze(await read(text));
    const named = findings.flatMap((each) => [each, ...each.related]);
    expect(named.reduce((sum, { amount }) => sum + amount, 0)).toBe(
      text.toString().match(/Goroutine \d+ in state/g)!.length,
    );
    expect(findings[0].nextSteps.join(' ')).toContain('goleak.IgnoreTopFunction("');
  });

  it("read leaktest's lines too", async () => {
    const stack = dumpOf([{ id: 7, status: 'select', function: 'main.work', parent: 6 }]);
    const log = Buffer.from(`    leaktest.go:150: leaktest: leaked goroutine: ${stack}`);
    expect(sitesOf(await read(log))).toEqual(['main.work']);
  });
});

it("does not call the runtime's own mappings C memory", () => {
  const rows = (i: number): Row[] => [
    [['x_cgo_mmap :0', 'runtime.callCgoMmap.abi0 :0'], 4 * MIB * i],
    [['open_codec :0'], MIB * i],
  ];
  const kinds = (digests: Digest[]) =>
    analyze(digests).findings.map(({ kind, site }) => [kind, site?.function]);
  const heap = profiles('heap', () => [[['main.index'], 50 * MIB]]);
  expect(analyze(one('native', rows(50))).headline).toContain('200 MiB, is the Go runtime mapping');
  expect(kinds(profiles('native', rows))).toEqual([
    ['native', 'open_codec'],
    ['heap', undefined],
  ]);
  expect(kinds([...profiles('native', rows), ...heap])).toEqual([['native', 'open_codec']]);
});

it('orders copied files by name, whichever way they arrive, and gives no rate', () => {
  const copy = (path: string, mib: number, from: number) =>
    one('heap', [[['main.keep'], mib * MIB]], { path, from, isTimeGuessed: true });
  const { findings } = analyze([
    ...copy('heap_after.txt', 70, 0),
    ...copy('heap_before.txt', 20, 0.001),
  ]);
  expect(findings).toMatchObject([{ amount: 50 * MIB, ratePerHour: null }]);
});
