import { describe, expect, test } from 'vitest';
import { MINUTE } from '@/lib/util/units';
import { intervalOf } from '@/lib/alerts/observe/pace';
import { observeTargets } from '@/lib/alerts/observe/targets';
import { lookBackMs, observeThreshold } from '@/lib/alerts/observe/thresholds';
import { ruleFields, type RuleFields } from '@/lib/model/rule';
import type { Gauges, Timeline } from '@/lib/profile/series/timeline';
import { Watch } from '@/test/support/alerts';

const MIB = 2 ** 20;
const ruleOf = (fields: Partial<RuleFields>) => ({ id: 'r', ...ruleFields.parse(fields) });

/** Plays each instance's figures a minute apart, and gives the minutes at which channels heard. */
function play(
  fields: Partial<RuleFields>,
  minutes: number,
  figures: Record<string, (minute: number) => Gauges | undefined>,
  { restartAt = Infinity, isLeaking = false } = {},
) {
  const [rule, service] = [ruleOf(fields), new Watch()];
  const start = service.now;
  const events: [number, string][] = [];
  for (let minute = 0; minute < minutes; minute++) {
    const to = (service.now = start + minute * MINUTE);
    const from = to - lookBackMs(rule, service.pace);
    const instances = Object.entries(figures).map(([instance, read]) => ({
      instance,
      points: Array.from({ length: minute + 1 }, (_, i) => ({
        at: start + i * MINUTE,
        values: read(i) ?? {},
      })).filter(({ at }) => at >= from),
    }));
    const restarts = minute >= restartAt ? [{ instance: 'a', at: start + restartAt * MINUTE }] : [];
    const timeline = { instances, restarts } as Timeline;
    service.see(observeThreshold(rule, timeline, service.pace, isLeaking));
    for (const line of service.heard.splice(0)) events.push([minute, line.split(' ')[0]]);
  }
  return { events, details: service.alerts.at(-1)?.details };
}

describe('a threshold', () => {
  const rule = { type: 'rss_bytes', threshold: 100 * MIB, holdSeconds: 300 } as const;
  const rss = (mib: (minute: number) => number) => (m: number) => ({ rss_bytes: mib(m) * MIB });
  const high = rss((m) => (m >= 10 && m < 30 ? 150 : 50));

  test('fires after its hold, and resolves after as long below it', () => {
    expect(play(rule, 60, { a: high }).events).toEqual([
      [15, 'firing'],
      [34, 'recovered'],
    ]);
  });

  test('ignores spikes shorter than the hold, even when pods take turns', () => {
    const turn = (own: number) => rss((m) => (Math.floor(m / 4) % 2 === own ? 150 : 50));
    expect(play(rule, 60, { a: turn(0), b: turn(1) }).events).toEqual([]);
  });

  test('does not flap on a figure that hovers at it', () => {
    const hover = rss((m) => (Math.floor(m / 10) % 2 ? 95 : 105));
    expect(play(rule, 120, { a: hover }).events).toEqual([[5, 'firing']]);
  });

  test('is one alert for all pods, and names the worst', () => {
    const { events, details } = play(rule, 20, { a: high, b: rss(() => 200), c: rss(() => 1) });
    expect(events).toEqual([[5, 'firing']]);
    expect(details).toMatchObject({
      title: 'RSS over 100 MiB',
      summary: 'The current value is 200 MiB on b. Instances over the threshold: 2 of 3.',
      instances: ['b', 'a'],
    });
  });

  test('forgets a pod that has gone, but not a service that has fallen silent', () => {
    const dies = (m: number) => (m < 10 ? { rss_bytes: 150 * MIB } : undefined);
    expect(play(rule, 60, { a: dies, b: rss(() => 50) }).events[1][1]).toBe('recovered');
    expect(play(rule, 60, { a: dies }).events).toEqual([[5, 'firing']]);
  });

  test('stays firing through the restart of a process that leaks', () => {
    const { events } = play(rule, 60, { a: high }, { restartAt: 30, isLeaking: true });
    expect(events).toEqual([[15, 'firing']]);
  });

  test('resolves when the threshold is raised', () => {
    const service = new Watch();
    const points = [{ at: service.now, values: { rss_bytes: 150 } }];
    const timeline = { instances: [{ instance: '', points }], restarts: [] } as unknown as Timeline;
    for (const threshold of [100, 160]) {
      const each = ruleOf({ type: 'rss_bytes', threshold });
      service.see(observeThreshold(each, timeline, service.pace, true));
    }
    expect(service.alerts).toMatchObject([{ resolution: 'rule-changed' }]);
  });
});

describe('figures', () => {
  const mapped = { heap_alloc_bytes: 10 * MIB, heap_sys_bytes: 40 * MIB, sys_bytes: 50 * MIB };
  test.each([
    ['heap_bytes', MIB, { heap_alloc_bytes: 9 * MIB, heap_profile_bytes: 5 * MIB }, '5 MiB'],
    ['heap_bytes', MIB, { heap_alloc_bytes: 9 * MIB }, '9 MiB'],
    ['native_bytes', MIB, { ...mapped, rss_bytes: 80 * MIB, native_bytes: 7 * MIB }, '7 MiB'],
    ['native_bytes', MIB, { ...mapped, rss_bytes: 80 * MIB }, '30 MiB'],
    ['gc_pause_seconds', 0.05, { gc_pause_seconds: 0.08 }, '80 ms'],
  ] as const)('%s of %#', (type, threshold, values, words) => {
    const { details } = play({ type, threshold }, 1, { a: () => values });
    expect(details?.summary).toBe(`The current value is ${words} on a.`);
  });

  test('a figure that the service does not have never fires', () => {
    expect(play({ type: 'rss_bytes', threshold: 1 }, 9, { a: () => mapped }).events).toEqual([]);
  });
});

describe('growth', () => {
  const percent = { type: 'heap_growth_percent', threshold: 50, windowSeconds: 1800 } as const;
  const heap = (mib: (minute: number) => number) => ({
    a: (m: number) => ({ heap_alloc_bytes: mib(m) * MIB }),
  });

  test('a rising floor fires once the window is covered', () => {
    const { events, details } = play(
      percent,
      31,
      heap((m) => 100 + 2 * m),
    );
    expect(events).toEqual([[30, 'firing']]);
    expect(details?.title).toBe('Heap up by over 50% in 30 min');
  });

  test("the collector's sawtooth is not growth, nor is a tiny heap's sampling noise", () => {
    expect(
      play(
        percent,
        120,
        heap((m) => 100 + 40 * (m % 4)),
      ).events,
    ).toEqual([]);
    expect(
      play(
        percent,
        120,
        heap((m) => (m < 40 ? 1 : 3)),
      ).events,
    ).toEqual([]);
  });

  test('a larger release is not compared with the run before it', () => {
    const release = heap((m) => (m < 40 ? 100 : 300));
    expect(play(percent, 120, release, { restartAt: 40 }).events).toEqual([]);
    expect(play(percent, 120, release).events).toHaveLength(2);
  });

  test('goroutines are counted by the hour, and a restart resolves nothing', () => {
    const rule = { type: 'goroutines_per_hour', threshold: 500, windowSeconds: 1200 } as const;
    const goroutines = { a: (m: number) => ({ goroutines: 10 * (m % 60) }) };
    const { events, details } = play(rule, 110, goroutines, { restartAt: 60 });
    expect(events).toEqual([[20, 'firing']]);
    expect(details?.summary).toBe('The current value is 600 goroutines an hour on a.');
  });
});

describe('target down', () => {
  function poll(minutes: number, isDown: (minute: number) => boolean) {
    const [rule, service] = [ruleOf({ type: 'target_down', holdSeconds: 180 }), new Watch()];
    let failingSince: number | null = null;
    for (let minute = 0; minute < minutes; minute++, service.now += MINUTE) {
      failingSince = isDown(minute) ? (failingSince ?? service.now) : null;
      const state = failingSince === null ? ('up' as const) : ('down' as const);
      const health = { state, failingSince, lastError: 'It refused.', intervalSeconds: 60 };
      const targets = ['a', 'b'].map((instance) => ({ instance, ...health }));
      service.see(observeTargets(rule, targets, service.now));
    }
    return service.heard.map((line) => line.split(' ')[0]);
  }

  test('a quick restart is not an outage', () => {
    expect(poll(60, (m) => m % 10 < 3)).toEqual([]);
  });

  test('an outage is one alert, through a crash loop, until it is over', () => {
    expect(poll(90, (m) => m < 10 || (m < 60 && m % 2 === 0))).toEqual(['firing', 'recovered']);
  });
});

test('the interval ignores a gap and a capture between polls', () => {
  expect(intervalOf([0, 60, 61, 120, 180, 9000, 9060, 9120].map((s) => s * 1000))).toBe(MINUTE);
});
