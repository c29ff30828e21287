import { describe, expect, test } from 'vitest';
import { captureTimes } from '@/lib/formats/capture-time';
import { PROMETHEUS } from './samples';
import { fixtureText, goroutineText, read } from './support';

const MIB = 1024 * 1024;

describe('gctrace', () => {
  const line = (n: number) =>
    `gc ${n} @${n}.500s 3%: 0.25+2.0+0.5 ms clock, 0.5+0.1/1/0+1 ms cpu, 40->42->21 MB, 44 MB goal, 2 MB stacks, 0 MB globals, 2 P\n`;

  test('each collection is a snapshot, and the last agrees with the runtime', async () => {
    const log = fixtureText('go1.26/gctrace.log');
    const [count, heap] = /NumGC=(\d+) HeapAlloc=(\d+)/.exec(log)!.slice(1).map(Number);
    const { snapshots } = await read(log);
    const totals = snapshots
      .filter(({ format }) => format === 'gctrace')
      .map(({ metrics }) => metrics);
    expect(totals).toHaveLength(count);
    expect(totals.at(-1)).toMatchObject({
      gc_count: count,
      heap_live_bytes: Math.floor(heap / MIB) * MIB,
    });
  });

  test('MemStats between the lines do not spoil their spacing', async () => {
    const { files } = await read([1, 2, 3].map((n) => `${line(n)}Alloc = ${n} MiB\n`).join(''));
    const times = captureTimes(files[0], { now: 1e12 });
    expect(times.map(({ at }) => Math.round((at - times[0].at) / 1000))).toEqual([
      0, 0, 1, 1, 2, 2,
    ]);
    expect(times.some(({ spacingInvented }) => spacingInvented)).toBe(false);
  });

  test('the pause is the first and last phase', async () => {
    const { first } = await read(line(7));
    expect(first.elapsedMs).toBe(7500);
    expect(first.metrics).toMatchObject({
      gc_pause_seconds: 0.00075,
      gc_cpu_fraction: 0.03,
      heap_goal_bytes: 44 * MIB,
    });
  });

  test('a long log is thinned evenly and keeps both ends', async () => {
    const { totals, warnings } = await read(
      Array.from({ length: 25_002 }, (_, i) => line(i + 1)).join(''),
    );
    expect([totals.length, totals[1].gc_count, totals.at(-1)!.gc_count]).toEqual([6252, 5, 25_002]);
    expect(warnings).toEqual(['The log has 25002 collections. One in 4 was kept.']);
  });

  test('collections in the midst of a dump do not disturb it', async () => {
    const dump = (goroutineText(5, 'select') + goroutineText(6, 'select')).replace(
      '\t',
      `${line(1)}\t`,
    );
    const { snapshots, first } = await read(dump);
    expect(snapshots.map(({ kind }) => kind)).toEqual(['goroutine', 'metrics']);
    expect([...first.values[0]]).toEqual([2]);
  });

  test('a garbled line is counted', async () => {
    const { totals, warnings } = await read(line(1) + line(2).slice(0, 40) + '\n' + line(3));
    expect([totals.length, warnings]).toEqual([
      2,
      [expect.stringMatching(/^1 of the gctrace lines/)],
    ]);
  });
});

describe('Prometheus', () => {
  test('runtime and process series are read', async () => {
    const { first } = await read(PROMETHEUS);
    expect(first.goVersion).toBe('go1.24.2');
    expect(first.metrics).toEqual({
      rss_bytes: 52428800,
      heap_alloc_bytes: 1250000,
      goroutines: 151,
      gc_count: 310,
      gc_pause_total_seconds: 0.25,
      gc_pause_seconds: 0.000045,
      start_time_seconds: 1772442000.12,
    });
  });

  test('a page recorded from client_golang', async () => {
    const page = fixtureText('../leaklab/single/metrics.txt');
    const series = (name: string) => Number(new RegExp(`^${name} (.*)`, 'm').exec(page)![1]);
    expect((await read(page)).totals).toMatchObject([
      {
        goroutines: series('go_goroutines'),
        rss_bytes: series('process_resident_memory_bytes'),
        sys_bytes: series('go_memstats_sys_bytes'),
      },
    ]);
  });

  test('scrapes in a row, and instances on a federation page, are kept apart', async () => {
    const twice = await read(PROMETHEUS + PROMETHEUS.replace('151', '160'));
    expect(twice.totals.map(({ goroutines }) => goroutines)).toEqual([151, 160]);
    const { snapshots } = await read(
      'go_goroutines{instance="a:1"} 5 1772442000000\ngo_goroutines{job="x",instance="b:1"} 6 1772442000000\ngo_threads{instance="a:1"} 2\n',
    );
    expect(snapshots).toMatchObject([
      { source: 'a:1', capturedAt: 1772442000000, metrics: { goroutines: 5, threads: 2 } },
      { source: 'b:1', metrics: { goroutines: 6 } },
    ]);
  });

  test("VictoriaMetrics' parts of RSS are read, with shared memory as anonymous", async () => {
    const parts = { anon: 500, file: 300, shared: 40, peak: 900 };
    const page = Object.entries(parts).map(
      ([name, n]) => `process_resident_memory_${name}_bytes ${n}\n`,
    );
    expect((await read(page.join(''))).first.metrics).toEqual({
      rss_anon_bytes: 540,
      rss_file_bytes: 300,
      rss_shared_bytes: 40,
      max_rss_bytes: 900,
    });
  });

  test.each([
    ['go_gc_gogc_percent 400', { gogc_percent: 400 }],
    ['go_gc_gogc_percent 1.8446744073709552e+19', { gogc_percent: -1 }],
    ['go_config_gogc_percent{otel_scope_name="runtime"} 50', { gogc_percent: 50 }],
    ['go_memlimit_bytes 1024', { memory_limit_bytes: 1024 }],
    ['go_gc_scan_stack_bytes 2048', { stack_scan_bytes: 2048 }],
  ])('%s is read', async (line, metrics) => {
    expect((await read(`${line}\n`)).first.metrics).toEqual(metrics);
  });

  test('a figure that may be cut is flagged', async () => {
    expect((await read('go_goroutines 15')).warnings).toEqual([
      expect.stringContaining('go_goroutines'),
    ]);
  });
});

describe('MemStats', () => {
  const EXPVAR = fixtureText('go1.26/expvar.json');
  const page = JSON.parse(EXPVAR);
  const figuresOf = (stats: typeof page.memstats) => ({
    heap_alloc_bytes: stats.HeapAlloc,
    heap_inuse_bytes: stats.HeapInuse,
    sys_bytes: stats.Sys,
    total_alloc_bytes: stats.TotalAlloc,
    gc_count: stats.NumGC,
    gc_pause_seconds: stats.PauseNs[stats.NumGC - 1] / 1e9,
  });

  test.each([
    ['as served', EXPVAR],
    ['on one line', JSON.stringify(page)],
    [
      'with numbers as strings',
      JSON.stringify(page, (_, v) => (typeof v === 'number' ? `${v}` : v)),
    ],
    ['indented', JSON.stringify(page, null, 2)],
  ])('expvar %s', async (_, text) => {
    expect((await read(text)).snapshots).toMatchObject([
      { program: 'zoo', metrics: { ...figuresOf(page.memstats), goroutines: page.goroutines } },
    ]);
  });

  test('bare objects in a row are a series', async () => {
    const text = fixtureText('go1.26/memstats.json');
    const figures = figuresOf(JSON.parse(text));
    expect((await read(text + text)).totals).toMatchObject([figures, figures]);
  });

  test('a number that is cut short is not used', async () => {
    const { first, warnings } = await read(EXPVAR.slice(0, EXPVAR.indexOf('"HeapInuse":') + 14));
    expect(first.metrics).not.toHaveProperty('heap_inuse_bytes');
    expect(warnings).toEqual([expect.stringContaining('cut short')]);
  });
});
