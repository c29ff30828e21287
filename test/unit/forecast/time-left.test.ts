import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { limitWords } from '@/lib/detect/findings/words';
import { gogcOf } from '@/lib/detect/forecast/gogc';
import { timeLeft } from '@/lib/detect/forecast/time-left';
import type { Digest } from '@/lib/detect/input/digest';
import type { TimeToLimit } from '@/lib/model/report';
import type { Metrics } from '@/lib/profile/metrics';
import { figures, heapLeak, MIB, MINUTE, profiles, quietHeap, START } from '../detect/build';
import { minutesToReach, runOf, watch, without, type Process } from './process';

const GIB = 1024 * MIB;
const left = (digests: Digest[], limit: number | null = GIB) =>
  timeLeft(runOf(digests), START, limit);
const rss = (mib: (minute: number) => number, length = 60) =>
  figures((i) => ({ rss_bytes: mib(i) * MIB }), { length });

function expectMinutes(time: TimeToLimit | null, minutes: number, share = 0.1): void {
  expect(Math.abs((60 * time!.hours) / minutes - 1)).toBeLessThan(share);
  expect(60 * time!.earliestHours).toBeLessThan(minutes);
  expect(60 * time!.latestHours).toBeGreaterThan(minutes);
}

describe('a hard limit', () => {
  it.each<Process>([
    { heap: 2, gogc: 50 },
    { heap: 2 },
    { heap: 1, gogc: 400 },
    { heap: 2, softLimit: 800 },
    { heap: 2, softLimit: 200 },
    { heap: 2, softLimit: 4000 },
    { heap: 2, garbage: 10 },
    { heap: 2, garbage: 100 },
    { heap: 2, garbage: 60, forcedEvery: 20 },
    { stacks: 3, gogc: 400 },
    { native: 5 },
    { native: 5, softLimit: 200 },
    { native: 5, mappedFile: 50 },
    { heap: 1, stacks: 1, native: 2 },
  ])('is forecast for %j', (process) => {
    expectMinutes(left(watch(process, 30)), minutesToReach(process, 1024) - 30);
  });

  it.each<[string, (keyof Metrics)[]]>([
    ['GOGC', ['gogc_percent']],
    ['the counters', ['gc_count', 'total_alloc_bytes']],
    ['RSS', ['rss_bytes', 'rss_anon_bytes']],
    ["Go's accounts", ['sys_bytes']],
  ])('is forecast without %s', (_, names) => {
    const process = { heap: 1, gogc: 400 };
    expectMinutes(left(without(watch(process, 30), ...names)), minutesToReach(process, 1024) - 30);
  });

  it('allows for a GOMEMLIMIT that is not stated, and finds it once it holds the heap down', () => {
    const process = { heap: 4, softLimit: 400 };
    const after = (minutes: number) =>
      left(without(watch(process, minutes), 'gogc_percent', 'memory_limit_bytes'))!;
    const real = minutesToReach(process, 1024);
    expect(60 * after(20).latestHours).toBeGreaterThan(0.95 * (real - 20));
    expectMinutes(after(70), real - 70);
    expect(after(70).basis).toContain('GOMEMLIMIT seems to be about 400 MiB');
  });

  it("is the service's own, else the container's, though GOMEMLIMIT is lower", () => {
    const digests = watch({ heap: 2, softLimit: 800 }, 30);
    for (const each of digests) each.metrics.cgroup_limit_bytes = GIB;
    expect(left(digests, null)).toMatchObject({ limitSource: 'cgroup', limitBytes: GIB });
    expect(left(digests, 2 * GIB)).toMatchObject({ limitSource: 'service', limitBytes: 2 * GIB });
  });

  it('has been reached only when the process is seen at it', () => {
    expect(
      left(
        rss((i) => 100 + i),
        159 * MIB,
      )!.hours,
    ).toBe(0);
    const teeth = rss((i) => 100 + i + (i % 3 === 0 ? 80 : 0));
    expect(left(teeth, 200 * MIB)!.hours).toBeGreaterThan(0);
  });

  it('is forecast from gctrace', () => {
    // A collection every 30 s, each of a heap that has doubled. The live heap gains 2 MiB a minute.
    const log = figures(
      (i) => ({
        uptime_seconds: 30 * i,
        gc_count: i,
        heap_alloc_bytes: 2 * (99 + i) * MIB,
        heap_live_bytes: (100 + i) * MIB,
        heap_goal_bytes: 2 * (99 + i) * MIB,
      }),
      { length: 61, intervalMs: 30_000 },
    );
    // 120 s of allocation, at 320 MiB a minute, is more than the headroom all the way.
    expectMinutes(left(log), (1024 - 320) / 4);
  });
});

describe('GOMEMLIMIT alone', () => {
  it('is reached when the live heap, stacks and runtime fill it, and is called soft', () => {
    const time = left(watch({ heap: 2, native: 20, softLimit: 500 }, 30), null)!;
    expectMinutes(time, (500 - 109) / 2);
    expect(limitWords(time)).toMatch(
      /^at this rate, the 500 MiB soft limit \(GOMEMLIMIT\) will be reached in about 3 h/,
    );
  });

  it('is never reached by C memory', () => {
    expect(left(watch({ native: 20, softLimit: 200 }, 30), null)).toBeNull();
  });
});

describe('profiles alone', () => {
  const parked = (depth: number, kind: 'goroutine' | 'goroutineleak' = 'goroutine') =>
    profiles(kind, (i) => [[Array(depth).fill('main.wait'), 1000 * i]]);

  it('count the heap twice, and say that this is a guess', () => {
    const time = left(heapLeak())!;
    expectMinutes(time, (1024 - 2 * 108) / 4);
    expect(time.basis).toMatch(/is a guess.*assumes GOGC=100/);
  });

  it('count no headroom where the process could not have had it', () => {
    expectMinutes(left(heapLeak(), 200 * MIB), (200 - 108 - 12) / 2);
  });

  it('count a goroutine once, whichever snapshots show it', () => {
    const once = left(parked(4))!.hours;
    const counts = figures((i) => ({ goroutines: 1000 * i }));
    expect(left([...parked(4), ...parked(4, 'goroutineleak'), ...counts])!.hours).toBe(once);
  });

  it('give deep stacks less time', () => {
    expect(left(parked(40))!.hours).toBeLessThan(left(parked(4))!.hours / 5);
  });

  it('give a native heap its own pace', () => {
    const native = profiles('native', (i) => [[['malloc :0'], 5 * i * MIB]]);
    expectMinutes(left([...quietHeap(), ...native]), (1024 - 100 - 145) / 5);
  });

  it('take no level from a profile of changes', () => {
    expect(left(heapLeak({ info: { deltaTypes: ['inuse_space', 'alloc_space'] } }))).toBeNull();
  });
});

describe('the pace', () => {
  it('is not that of the start-up', () => {
    const started = (i: number) => 200 * (1 - Math.exp(-i / 3)) + i;
    expectMinutes(left(rss(started)), 1024 - 259);
  });

  it('is the new one, soon after a long slow leak speeds up', () => {
    const sped = rss((i) => 100 + i / 100 + 2 * Math.max(0, i - 1460), 1500);
    expectMinutes(left(sped), (1024 - 193) / 2.01);
  });

  it("is the day's mean, when growth follows the traffic", () => {
    const daily = (i: number) => 100 + i + 3 * Math.sin((2 * Math.PI * i) / 24);
    for (let length = 120; length < 144; length += 4)
      expectMinutes(left(rss(daily, length)), 1024 - 99 - length, 0.15);
  });

  it('is that of peaks that climb over troughs that do not', () => {
    const saw = (i: number) => 50 + ((i % 10) / 9) * (50 + 2 * i);
    expectMinutes(left(rss(saw, 63)), (1024 - 100) / 2 - 62, 0.3);
  });

  it('is the same when old snapshots are thinned, and from ten of them', () => {
    const process = { heap: 1 };
    const all = watch(process, 240, 10);
    const real = minutesToReach(process, 1024) - 240;
    expectMinutes(left(all.filter((_, i) => i % 60 === 0 || i > 1300)), real);
    expectMinutes(left(all.filter((_, i) => i % 160 === 0)), real);
  });

  it('is taken from the start of the growth', () => {
    const late = rss((i) => 100 + 5 * Math.max(0, i - 54));
    expectMinutes(timeLeft(runOf(late), START + 54 * MINUTE, GIB), (1024 - 125) / 5);
  });
});

describe('there is no figure', () => {
  it('without a limit', () => expect(left(heapLeak(), null)).toBeNull());
  it('for undated snapshots', () => expect(left(heapLeak({ undated: true }))).toBeNull());
  it('for three snapshots', () => expect(left(heapLeak({ length: 3 }))).toBeNull());
  it('for a process that does not grow', () => expect(left(watch({}, 30))).toBeNull());
  it('for a mapped file', () => expect(left(watch({ mappedFile: 20 }, 30))).toBeNull());
});

it.each([50, 100, 400])('GOGC=%d is measured where it is not stated', (gogc) => {
  const measured = gogcOf(without(watch({ heap: 2, gogc, garbage: 555 }, 30), 'gogc_percent'))!;
  expect(measured / gogc).toBeCloseTo(1, 1);
});

it('gives the report and every finding of an instance the same figure', () => {
  const goroutines = profiles('goroutine', (i) => [
    [['runtime.gopark', 'runtime.chansend', 'main.send'], 50 * i],
  ]);
  const digests = [
    ...heapLeak(),
    ...goroutines,
    ...watch({ heap: 2, stacks: 1, native: 3 }, 29, 60),
  ];
  const { findings, timeToLimit } = analyze(digests, { memoryLimitBytes: GIB });
  expect(findings.length).toBeGreaterThan(1);
  expectMinutes(timeToLimit, minutesToReach({ heap: 2, stacks: 1, native: 3 }, 1024) - 29);
  for (const finding of findings) expect(finding.timeToLimit).toEqual(timeToLimit);
});

it('gives finite, ordered times or none, whatever the figures', () => {
  const names = Object.keys(watch({ softLimit: 1 }, 0)[0].metrics).concat(
    'heap_live_bytes',
    'goroutines',
    'uptime_seconds',
  );
  const metrics = fc.record(Object.fromEntries(names.map((name) => [name, fc.nat(GIB)])), {
    requiredKeys: [],
  });
  fc.assert(
    fc.property(
      fc.array(metrics, { maxLength: 40, size: 'max' }),
      fc.option(fc.nat(2 * GIB - 1)),
      fc.nat(2),
      (polls, limit, step) => {
        const time = left(
          figures((i) => polls[i], { length: polls.length, intervalMs: step * MINUTE }),
          limit,
        );
        if (!time) return;
        const { earliestHours, hours, latestHours, usedBytes, basis } = time;
        expect([earliestHours, hours, latestHours, usedBytes].every(Number.isFinite)).toBe(true);
        expect(0 <= earliestHours && earliestHours <= hours && hours <= latestHours).toBe(true);
        expect(basis).not.toMatch(/NaN|undefined|Infinity/);
      },
    ),
    { numRuns: 200, seed: 1 },
  );
});
