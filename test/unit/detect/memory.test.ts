import { describe, expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { liveHeapBytes, memoryBreakdown } from '@/lib/profile/memory-breakdown';
import { restartBetween } from '@/lib/profile/series/restart';
import type { Metrics } from '@/lib/profile/metrics';
import { figures, heapLeak, MIB, profiles, quietHeap } from './build';

/** A process with 10 MiB of stacks and 5 MiB of runtime overhead. The arguments are in MiB. */
function process({ live = 100, idle = 20, released = 0, outside = 15 }): Metrics {
  const heap = 1.5 * live + idle;
  const mebibytes = {
    heap_live_bytes: live,
    heap_inuse_bytes: 1.5 * live,
    heap_idle_bytes: idle,
    heap_released_bytes: released,
    heap_sys_bytes: heap,
    stack_bytes: 10,
    sys_bytes: heap + 15,
    rss_bytes: heap + 15 - released + outside,
  };
  return Object.fromEntries(Object.entries(mebibytes).map(([name, size]) => [name, size * MIB]));
}

describe('the breakdown', () => {
  it('divides resident memory into its parts', () => {
    expect(memoryBreakdown(process({ released: 5 }))).toMatchObject({
      liveHeapBytes: 100 * MIB,
      gcHeadroomBytes: 65 * MIB,
      stackBytes: 10 * MIB,
      runtimeBytes: 5 * MIB,
      outsideGoBytes: 15 * MIB,
      totalBytes: 195 * MIB,
    });
  });

  it('takes pages that were never touched off the headroom', () => {
    expect(memoryBreakdown(process({ outside: -30 }))).toMatchObject({
      gcHeadroomBytes: 40 * MIB,
      outsideGoBytes: 0,
    });
  });

  it('is null without a heap figure', () => expect(memoryBreakdown({ rss_bytes: 1 })).toBeNull());
});

describe('memory outside Go', () => {
  it("is a native leak when RSS grows and Go's accounts do not", () => {
    const { findings } = analyze([
      ...quietHeap(),
      ...figures((i) => process({ outside: 15 + 2 * i })),
    ]);
    expect(findings).toMatchObject([
      {
        verdict: 'leak',
        kind: 'native',
        site: null,
        candidates: ['c-memory-not-freed', 'mapped-file'],
      },
    ]);
    expect(findings[0].ratePerHour! / MIB).toBeCloseTo(120);
    expect(findings[0].nextSteps.join()).toContain('memleak');
  });

  it('is found from RSS and heap profiles alone', () => {
    const digests = [...quietHeap(), ...figures((i) => ({ rss_bytes: (120 + 10 * i) * MIB }))];
    expect(analyze(digests).findings).toMatchObject([{ kind: 'native' }]);
  });

  it('takes its site from native stacks', () => {
    const stacks = profiles('native', (i) => [[['malloc :0', 'parse_row db.c:9'], 2 * i * MIB]]);
    const { findings } = analyze([...stacks, ...figures((i) => process({ outside: 15 + 2 * i }))]);
    expect(findings).toMatchObject([
      { site: { function: 'parse_row' }, pattern: 'c-memory-not-freed' },
    ]);
  });

  it('is not blamed for a heap leak, nor for pages that Go mapped earlier', () => {
    const leaking = analyze([...heapLeak(), ...figures((i) => process({ live: 50 + 2 * i }))]);
    expect(leaking.findings.map(({ kind }) => kind)).toEqual(['heap']);
    expect(analyze(figures((i) => process({ outside: -60 + 2 * i }))).verdict).toBe('healthy');
  });

  it('explains memory that Go has not returned', () => {
    const report = analyze(figures((i) => process({ idle: 20 * i })));
    expect(report).toMatchObject({ verdict: 'healthy', notes: [{ topic: 'unreturned-memory' }] });
  });
});

it('judges totals where there are no profiles', () => {
  const { findings } = analyze(figures((i) => ({ heap_live_bytes: (50 + 2 * i) * MIB })));
  expect(findings).toMatchObject([{ verdict: 'leak', kind: 'heap', site: null }]);
});

describe('the live heap', () => {
  const mib = (metrics: Metrics): Metrics =>
    Object.fromEntries(
      Object.entries(metrics).map(([name, n]) => [name, name.endsWith('bytes') ? n * MIB : n]),
    );

  it.each<[string, Metrics, number]>([
    ['the default GOGC', { heap_goal_bytes: 200 }, 100],
    ['GOGC=400', { heap_goal_bytes: 500, gogc_percent: 400 }, 100],
    ['GOGC=50 and stacks', { heap_goal_bytes: 170, gogc_percent: 50, stack_scan_bytes: 40 }, 100],
    ['a distant GOMEMLIMIT', { heap_goal_bytes: 200, memory_limit_bytes: 1000 }, 100],
    ['a GOMEMLIMIT that sets the goal', { heap_goal_bytes: 200, memory_limit_bytes: 210 }, 150],
    ['GOGC=off', { heap_goal_bytes: 1e12, gogc_percent: -1 }, 150],
  ])('is found from the goal under %s', (_, metrics, live) => {
    expect(liveHeapBytes(mib({ heap_alloc_bytes: 150, ...metrics }))).toBe(live * MIB);
  });
});

describe('notes', () => {
  const topics = (digests: Parameters<typeof analyze>[0]) =>
    analyze(digests).notes.map(({ topic }) => topic);

  it('flag rising GC pauses and CPU share, and not steady ones', () => {
    const gc = (power: number) =>
      figures((i) => ({
        gc_count: i,
        gc_pause_total_seconds: 0.002 * i ** power,
        gc_cpu_fraction: 0.02 * (i / 5) ** (power - 1),
      }));
    expect(topics(gc(2))).toEqual(['gc-pause', 'gc-cpu']);
    expect(topics(gc(1))).toEqual([]);
  });

  it('flag mutex contention by its rate', () => {
    const waits = (seconds: number) =>
      profiles('mutex', (i) => [[['sync.(*Mutex).Unlock', 'main.put'], (500 + i * seconds) * 1e9]]);
    expect(analyze(waits(30)).notes).toMatchObject([
      { topic: 'mutex-contention', site: { function: 'main.put' } },
    ]);
    expect(topics(waits(0.1))).toEqual([]);
  });
});

it.each([
  [{ totals: { alloc_space: 9 } }, { totals: { alloc_space: 5 } }, true],
  [{ totals: { inuse_space: 9 } }, { totals: { inuse_space: 5 } }, false],
  [{ metrics: { start_time_seconds: 100 } }, { metrics: { start_time_seconds: 900 } }, true],
  [{ metrics: { start_time_seconds: 100 } }, { metrics: { start_time_seconds: 101 } }, false],
  [{ metrics: { gc_count: 40 } }, { metrics: { gc_count: 2 } }, true],
  [{ buildId: 'a' }, { buildId: 'b' }, true],
  [{ version: 'a' }, { version: null }, false],
])('from %j to %j is a restart: %s', (earlier, later, restarted) => {
  expect(restartBetween({ totals: {}, ...earlier }, { totals: {}, ...later }) !== null).toBe(
    restarted,
  );
});
