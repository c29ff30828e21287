import { describe, expect, test } from 'vitest';
import { memoryBreakdown } from '@/lib/profile/memory-breakdown';
import { memoryCauses } from '@/lib/profile/memory-causes';
import { PASTED } from './samples';
import { fixtureText, NINE, read, refusal } from './support';

const [KIB, MIB] = [1024, 1024 * 1024];
const figures = async (text: string) => (await read(text)).totals;
const sourcesOf = async (text: string) => (await read(text)).snapshots.map(({ source }) => source);

describe('MemStats as text', () => {
  const truth = fixtureText('pasted/memstats-truth.jsonl')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

  test.each([
    ['named.txt', 1],
    ['bare.txt', 1],
    ['logfmt.log', 1],
    ['slog.jsonl', 1],
    ['mib.log', MIB],
  ])('%s is what the runtime gave', async (name, step) => {
    const { totals, warnings, snapshots } = await read(PASTED[`memstats-${name}`]);
    expect(totals.map((each) => [each.heap_alloc_bytes, each.sys_bytes, each.gc_count])).toEqual(
      truth.map(([heap, sys, count]) => [heap - (heap % step), sys - (sys % step), count]),
    );
    expect(warnings).toEqual([]);
    expect(snapshots.every(({ capturedAt }) => capturedAt !== null)).toBe(!name.endsWith('.txt'));
  });

  test('the block of a heap profile gives the same alone, and after another profile', async () => {
    const heap = fixtureText('go1.26/heap-debug1.txt');
    const block = heap.slice(heap.indexOf('# runtime.MemStats'));
    const { metrics } = (await read(heap)).first;
    expect(await figures(block)).toEqual([metrics]);
    expect((await read(heap + block)).snapshots.map((each) => each.metrics)).toEqual([
      metrics,
      metrics,
    ]);
  });

  test.each([
    'Alloc = 12 MiB',
    'HeapAlloc: 12,582,912 bytes, Other Sys: 5',
    'Heap Alloc (MB): 12.00',
    'mem.alloc_mb=12 mem.sys_mb=40',
    'runtime.MemStats{Alloc:0xc00000, TotalAlloc:0xf00000}',
    '2026-03-02T09:00:00.000Z\tINFO\tstats\t{"HeapAlloc": "12 MiB", "goroutines": 9}',
    '{"level":"info","ts":1772442000,"msg":"stats","heapAllocKB":12288}',
    'level=info msg="Alloc = 12288 KiB\\tSys = 40 MiB"',
  ])('%s', async (line) => {
    expect(await figures(`${line}\n`)).toMatchObject([{ heap_alloc_bytes: 12 * MIB }]);
  });

  test.each([
    '{"time":"2026-03-02T09:01:00Z","msg":"mem","HeapAlloc":12000',
    '{"time":"2026-03-02T09:01:00Z","msg":"mem","HeapAlloc":12000000"NumGC":2}',
    '{"time":"2026-03-02T09:01:00Z","msg":"mem","heap_alloc":12000',
    '2026-03-02T09:01:00Z INFO mem {"heapAlloc": 12000',
  ])('a broken record is left out, with a warning: %s', async (broken) => {
    const whole = (minute: number) =>
      `{"time":"2026-03-02T09:0${minute}:00Z","msg":"mem","HeapAlloc":${(minute + 1) * MIB}}\n`;
    const { totals, warnings } = await read(`${whole(0)}${broken}\n${whole(2)}`);
    expect(totals.map((each) => each.heap_alloc_bytes)).toEqual([MIB, 3 * MIB]);
    expect(warnings).toEqual([expect.stringContaining('Skipped 1 log line with MemStats')]);
  });

  test('lines that were printed together are one reading, and pods are kept apart', async () => {
    const reading = (pod: string, minute: number) =>
      [`Goroutines: ${minute + 5}`, `Alloc = ${minute + 1} MiB`, 'HeapIdle = 3 MiB']
        .map((line) => `[pod/${pod}/app] 2026/03/02 09:0${minute}:00 ${line}\n`)
        .join('');
    const { snapshots } = await read(reading('a', 0) + reading('b', 0) + reading('a', 1));
    expect(
      snapshots.map(({ source, capturedAt, metrics }) => [
        source,
        capturedAt! - NINE,
        metrics.goroutines,
        metrics.heap_alloc_bytes / MIB,
      ]),
    ).toEqual([
      ['a/app', 0, 5, 1],
      ['b/app', 0, 5, 1],
      ['a/app', 60_000, 6, 2],
    ]);
  });
});

describe('the kernel’s figures', () => {
  const statusKib = (name: string) =>
    Number(new RegExp(`${name}:\\s+(\\d+)`).exec(PASTED['status.txt'])![1]) * KIB;

  test.each([
    ['status.txt', 1],
    ['smaps_rollup.txt', 1],
    ['smaps.txt', 1],
    ['top.txt', 3],
    ['top-mib.txt', 1],
    ['top-threads.txt', 1],
    ['ps.txt', 1],
  ])('%s gives the RSS of the stopped process', async (name, count) => {
    const { totals, warnings } = await read(PASTED[name]);
    expect(totals.map((each) => each.rss_bytes / statusKib('VmRSS'))).toEqual(
      Array(count).fill(expect.closeTo(1, 1.5)),
    );
    expect(warnings).toEqual([]);
  });

  test('status and smaps_rollup together are one reading', async () => {
    expect(await figures(PASTED['status.txt'] + PASTED['smaps_rollup.txt'])).toMatchObject([
      {
        max_rss_bytes: statusKib('VmHWM'),
        rss_file_bytes: statusKib('RssFile'),
        lazy_free_bytes: 0,
      },
    ]);
  });

  test('a loop of date and grep is a series', async () => {
    const { snapshots } = await read(
      'Mon Mar  2 09:00:00 UTC 2026\nVmRSS:\t 5000 kB\nMon Mar  2 09:01:00 UTC 2026\nVmRSS:\t 6000 kB\n',
    );
    expect(
      snapshots.map(({ capturedAt, metrics }) => [capturedAt! - NINE, metrics.rss_bytes / KIB]),
    ).toEqual([
      [0, 5000],
      [60_000, 6000],
    ]);
  });

  test.each([
    ['Mon 02 Mar 2026 09:00:00 PM UTC\n', 12],
    ['Mon, 02 Mar 2026 10:00:00 +0100\n', 0],
    ['2026-03-02 09:00 ', 0],
    ['Every 2.0s: grep VmRSS status     host: Mon Mar  2 09:00:00 2026\n\n', 0],
  ])('%j dates what follows', async (date, hours) => {
    expect((await read(`${date}VmRSS: 5000 kB\n`)).first.capturedAt).toBe(NINE + hours * 3_600_000);
  });

  test('the files of two processes are not a series', async () => {
    expect(await sourcesOf('/proc/12/status:VmRSS: 5 kB\n/proc/13/status:VmRSS: 900 kB\n')).toEqual(
      ['12', '13'],
    );
  });

  test('memory.stat of version 2, with the files beside it', async () => {
    expect(
      await figures(
        `$ cat /sys/fs/cgroup/memory.max\n4294967296\n${PASTED.CGROUP_V2}memory.current:2050000000\n`,
      ),
    ).toMatchObject([
      {
        cgroup_limit_bytes: 4096 * MIB,
        cgroup_usage_bytes: 2050000000,
        cgroup_cache_bytes: 1014 * MIB,
        cgroup_socket_bytes: 200 * MIB,
        cgroup_kernel_bytes: 30 * MIB,
        huge_page_bytes: 400 * MIB,
        rss_bytes: 720 * MIB,
      },
    ]);
  });

  test('memory.stat of version 1 is read by its totals', async () => {
    expect(await figures(PASTED.CGROUP_V1)).toMatchObject([
      {
        rss_bytes: 905e6,
        cgroup_cache_bytes: 300e6,
        swap_bytes: 1e6,
        cgroup_limit_bytes: 2048 * MIB,
      },
    ]);
    expect(
      (await figures(PASTED.CGROUP_V1.replace('2147483648', '9223372036854771712')))[0],
    ).not.toHaveProperty('cgroup_limit_bytes');
  });

  test('an OOM report gives the largest victim and its group', async () => {
    expect(await figures(PASTED.OOM_V2)).toMatchObject([
      {
        oom_killed: 1,
        rss_bytes: 720100 * KIB,
        cgroup_limit_bytes: 2002000 * KIB,
        cgroup_usage_bytes: 2001000 * KIB,
        cgroup_socket_bytes: 200 * MIB,
      },
    ]);
  });

  test('old kernels’ kills are dated, and only the first has its group’s limit', async () => {
    const kill = (pid: number) =>
      `Killed process ${pid} (api) total-vm:9000kB, anon-rss:${pid}kB, file-rss:0kB`;
    const { snapshots } =
      await read(`[Mon Mar  2 09:00:00 2026] memory: usage 8000kB, limit 8000kB, failcnt 1
[Mon Mar  2 09:00:00 2026] Memory cgroup stats for /pod: cache:0KB rss:0KB
[Mon Mar  2 09:00:00 2026] Memory cgroup stats for /pod/api: cache:900KB rss:7000KB rss_huge:2048KB
[Mon Mar  2 09:00:00 2026] Memory cgroup out of memory: Kill process 7000 (api) score 999 or sacrifice child
[Mon Mar  2 09:00:00 2026] ${kill(7000)}
[Mon Mar  2 10:00:00 2026] ${kill(7100)}
`);
    expect(
      snapshots.map(({ capturedAt, source, metrics }) => [
        capturedAt! - NINE,
        source,
        metrics.rss_bytes / KIB,
        metrics.cgroup_cache_bytes,
      ]),
    ).toEqual([
      [0, undefined, 7000, 900 * KIB],
      [3_600_000, undefined, 7100, undefined],
    ]);
  });
});

describe('tables of processes', () => {
  const row = (pid: number, size: string, name: string) =>
    `${pid} app 20 0 10.2g ${size} 9000 S 1.0 2.0 5:01.22 ${name}\n`;

  test('each process has its source, and one alone has none', async () => {
    expect(await sourcesOf(PASTED.KUBECTL_TOP)).toEqual([
      'api-7d9f8b6c5-x2x4k/api',
      'api-7d9f8b6c5-x2x4k/envoy',
    ]);
    expect(
      await sourcesOf(row(7, '1.5g', 'api') + row(8, '300', 'api') + row(9, '20', 'db')),
    ).toEqual(['api-7', 'api-8', 'db']);
    expect(await sourcesOf(row(7, '1g', 'api') + row(7, '2g', 'api'))).toEqual([
      undefined,
      undefined,
    ]);
  });

  test.each([
    [row(7, '1,5g', 'api'), 1536 * MIB],
    ['  PID   RSS CMD\n  412 51200 /usr/bin/api --port 80\n', 50 * MIB],
    ['api-0   12m   300Mi\n', 300 * MIB],
    [PASTED.DOCKER_STATS, 1280 * MIB],
  ])('%s', async (text, bytes) => {
    expect(await figures(text)).toMatchObject([{ rss_bytes: bytes }]);
  });

  test('top’s clock spaces its tables', async () => {
    const table = (clock: string) =>
      `top - ${clock} up 3 days,  1 user\n  PID USER PR NI VIRT RES SHR S %CPU %MEM TIME+ COMMAND\n${row(7, '1g', 'api')}`;
    const { snapshots } = await read(table('23:59:00') + table('00:09:00'));
    expect(snapshots[1].elapsedMs! - snapshots[0].elapsedMs!).toBe(600_000);
  });
});

describe('metrics pages', () => {
  test.each(['victoriametrics.txt', 'opentelemetry.txt', 'opentelemetry-quoted.txt'])(
    '%s',
    async (name) => {
      const [metrics] = await figures(PASTED[name]);
      // The program was run with GOMEMLIMIT=300MiB, and holds 27 MiB and 150 goroutines.
      expect(metrics.memory_limit_bytes).toBe(300 * MIB);
      expect(metrics.goroutines).toBeGreaterThan(150);
      expect(metrics.sys_bytes).toBeGreaterThan(27 * MIB);
      expect(metrics.stack_bytes / 150).toBeGreaterThan(2 * KIB);
      expect(metrics.stack_bytes / 150).toBeLessThan(16 * KIB);
    },
  );

  test.each(['1,5e+06', '1 234 567', '1.234.567'])(
    'the value %s is left out, with a warning',
    async (value) => {
      const { totals, warnings } = await read(
        `go_goroutines 5\nprocess_resident_memory_bytes ${value}\n`,
      );
      expect([totals, warnings]).toEqual([
        [{ goroutines: 5 }],
        [expect.stringContaining('garbled')],
      ]);
    },
  );
});

describe('graphs', () => {
  const { result } = JSON.parse(PASTED['query-range.json']).data;
  const points = (snapshots) =>
    snapshots.map(({ source, capturedAt, metrics }) => [source, capturedAt, metrics.goroutines]);

  test.each(['query-range.json', 'query-range-indented.json'])(
    '%s gives each instance at each time',
    async (name) => {
      const { snapshots, warnings } = await read(PASTED[name]);
      expect(points(snapshots)).toEqual(
        result
          .filter(({ metric }) => metric.__name__ === 'go_goroutines')
          .flatMap(({ metric, values }) =>
            values.map(([time, value]) => [metric.instance, time * 1000, Number(value)]),
          ),
      );
      expect([snapshots.every(({ metrics }) => metrics.rss_bytes > MIB), warnings]).toEqual([
        true,
        [],
      ]);
    },
  );

  test('a reply that is cut short gives the points before the cut', async () => {
    const text = PASTED['query-range.json'];
    const { snapshots, warnings } = await read(text.slice(0, text.indexOf('"]]') - 1));
    expect([snapshots.length, warnings]).toEqual([2, [expect.stringContaining('cut short')]]);
  });

  test('containers of one pod are not added together', async () => {
    const series = (container: string, value: string) => ({
      metric: { __name__: 'container_memory_working_set_bytes', pod: 'api-0', container },
      value: [1772442000, value],
    });
    expect(
      await sourcesOf(
        JSON.stringify({
          data: {
            resultType: 'vector',
            result: [series('api', '9000000'), series('envoy', '500000')],
          },
        }),
      ),
    ).toEqual(['api-0/api', 'api-0/envoy']);
  });

  test('a unit in the heading applies to every spelling of a number, and a bad cell is warned of', async () => {
    const { totals, warnings } = await read(
      'Time , RSS (MiB),Note\n1772442000,"1,220.5",a\n1772442060,1.2205E+03,b\n1772442120,#REF!,c\n',
    );
    expect(totals).toEqual(Array(2).fill({ rss_bytes: 1220.5 * MIB }));
    expect(warnings.join()).toContain('not numbers');
  });

  test('Grafana’s formatted CSV', async () => {
    const { totals, first } = await read(PASTED.GRAFANA_CSV);
    expect([first.capturedAt, totals]).toEqual([
      NINE,
      [
        { goroutines: 80, rss_bytes: 210 * MIB },
        { goroutines: 125 },
        { goroutines: 1170, rss_bytes: 1536 * MIB },
      ],
    ]);
  });

  test.each([
    'Time,Goroutines\n1772442000000,1200\n',
    'sep=;\n"Time";"api-0 goroutines"\n2026-03-02T10:00:00+01:00;1200,0\n',
    'Time\tgo_goroutines\n2026-03-02 09:00\t1,200\n',
  ])('%j', async (text) => {
    expect(points((await read(text)).snapshots)).toEqual([[undefined, NINE, 1200]]);
  });
});

test.each([
  ['Alloc = 12 TotalAlloc = 40 Sys = 70\n', 'no unit'],
  ['real 0.5 user=0.2s sys=0.1s\ngoroutines: 4\n', 'no format'],
  ['VmPeak:\t 18676 kB\nVmSize:\t 18676 kB\n', 'VmRSS'],
  ['MemTotal: 9000 kB\nAnonHugePages: 2048 kB\n', 'no format'],
  [PASTED['smaps.txt'].slice(0, 900), 'smaps_rollup'],
  ['Rss: 4 kB\nRss: 800 kB\n', 'smaps_rollup'],
  ['hits in cache 12\n', 'no format'],
  ['api invoked oom-killer: gfp_mask=0xcc0\n', 'Killed process'],
  ['    Last State:     Terminated\n      Reason:       OOMKilled\n', 'dmesg'],
  [
    'NAME   CPU(cores)   CPU%   MEMORY(bytes)   MEMORY%\nnode-1 120m 6% 2000Mi 50%\n',
    'kubectl top pod',
  ],
  ['  PID  PPID USER STAT VSZ %VSZ CPU %CPU COMMAND\n 1 0 root S 700m 9% 0 0% api\n', 'no RES'],
  [
    '{"data":{"resultType":"matrix","result":[{"metric":{},"values":[[1772442000,"5"]]}]}}',
    'does not name',
  ],
  [
    '{"data":{"resultType":"matrix","result":[{"metric":{"__name__":"up"},"values":[[1772442000,"1"]]}]}}',
    'has up',
  ],
  ['{"data":{"resultType":"matrix","result":[]}}', 'matched nothing'],
  ['Time,api-0\n2026-03-02 09:00:00,210 MiB\n', 'what it measures'],
  ['Time,rate(go_goroutines[5m])\n2026-03-02 09:00:00,2\n', 'what it measures'],
  ['Time,rss-reader-0\n2026-03-02 09:00:00,99999999\n', 'what it measures'],
  ['Goroutines,Time,RSS\n5,2026-03-02 09:00:00,99999999\n', 'first column'],
  ['Time,RSS\n2026-03-02 09:00:00,210\n', 'no unit'],
  ['Time,Goroutines\n02/03/2026 09:00,5\n', 'is ambiguous'],
  ['Time;Goroutines\n2026-03-02 09:00:00;1.200\n', 'is ambiguous'],
])('%j is refused with the cause', async (text, cause) => {
  expect((await refusal(text)).message).toContain(cause);
});

describe('why a process is larger than its heap', () => {
  const inMib = (metrics, scope: string) =>
    Object.fromEntries(
      memoryCauses(metrics)
        .filter((each) => each.scope === scope)
        .map(({ cause, bytes }) => [cause, bytes / MIB]),
    );

  test('beside a heap profile, a cgroup’s figures add up to its usage', async () => {
    const metrics = { ...(await figures(PASTED.CGROUP_V2))[0], heap_live_bytes: 100 * MIB };
    expect(inMib(metrics, 'rss')).toEqual({
      'gc-headroom': 100,
      'mapped-files': 20,
      unexplained: 500,
    });
    expect(inMib(metrics, 'container')).toEqual({
      'page-cache': 994,
      sockets: 200,
      kernel: 30,
      tmpfs: 10,
    });
    expect(metrics.cgroup_usage_bytes / MIB).toBe(100 + 620 + 1234);
    expect(inMib(metrics, 'aside')).toEqual({ 'huge-pages': 400 });
  });

  test('pages that were freed lazily are not called C memory', () => {
    const go = {
      heap_alloc_bytes: 100,
      heap_inuse_bytes: 130,
      heap_idle_bytes: 870,
      heap_released_bytes: 850,
      heap_sys_bytes: 1000,
      sys_bytes: 1010,
      stack_bytes: 4,
    };
    const metrics = Object.fromEntries(
      Object.entries({ ...go, rss_bytes: 980, lazy_free_bytes: 800, rss_file_bytes: 20 }).map(
        ([name, size]) => [name, size * MIB],
      ),
    );
    expect(memoryBreakdown(metrics)!.outsideGoBytes).toBe(20 * MIB);
    expect(inMib(metrics, 'rss')).toEqual({
      'lazy-free': 800,
      fragmentation: 30,
      'mapped-files': 20,
      unreturned: 20,
      runtime: 6,
      stacks: 4,
    });
  });
});
