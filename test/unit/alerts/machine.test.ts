import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '@/lib/util/units';
import { finding, Watch } from '@/test/support/alerts';

const leak = { findings: [finding('a')] };
const suspect = { findings: [finding('a', { verdict: 'suspect' })] };
const fixed = { resolved: [finding('a')] };
const tooLittle = { verdict: 'insufficient-data' as const };
const firing = (fields = leak) => new Watch().polls(15, fields);
const uploads = () => new Watch({ intervalMs: MINUTE, isLive: false });

describe.each([1000, 15_000, MINUTE, HOUR])('with a poll every %i ms', (intervalMs) => {
  const watch = () => new Watch({ intervalMs, isLive: true });

  test('a leak fires once and a fix resolves it once', () => {
    const { heard } = watch().polls(20).polls(500, leak).polls(500, fixed).polls(50);
    expect(heard).toEqual(['firing a', 'fixed a']);
  });

  test('a verdict that wavers between leak and suspect fires once', () => {
    const service = watch();
    for (let i = 0; i < 100; i++) service.polls(1, leak).polls(1 + (i % 7), suspect);
    expect(service.heard).toEqual(['firing a']);
  });

  test('a finding that drops out for a while keeps its alert', () => {
    const service = watch().polls(15, leak);
    for (let i = 0; i < 20; i++) service.polls(5).polls(1, leak);
    expect(service.heard).toEqual(['firing a']);
  });
});

describe('opening', () => {
  test('a suspect never alerts', () => {
    expect(new Watch().polls(500, suspect).alerts).toEqual([]);
  });

  test.each([1000, MINUTE])('a short spell of leak verdicts %i ms apart leaves no trace', (ms) => {
    const service = new Watch({ intervalMs: ms, isLive: true }).polls(10, leak).polls(1);
    expect(service).toMatchObject({ heard: [], alerts: [] });
  });

  test('the wait is short when the limit is near', () => {
    expect(new Watch().polls(3, { findings: [finding('a', { hours: 1 })] }).heard).toHaveLength(1);
  });

  test('half an upload does not alert', () => {
    expect(uploads().judge(leak).wait(2000).judge({}).wait(MINUTE).heard).toEqual([]);
  });

  test("this morning's leak on a pod that has gone does not alert in a live service", () => {
    const service = new Watch();
    const lastSeenAt = new Date(service.now - 5 * HOUR).toISOString();
    expect(service.polls(30, { findings: [finding('a', { lastSeenAt })] }).heard).toEqual([]);
  });

  test.each([
    ['last year', -365 * DAY, []],
    ['last night', -8 * HOUR, []],
    ['half an hour ago', -30 * MINUTE, ['firing a']],
    ['now, named in a zone ahead of UTC', 9 * HOUR, ['firing a']],
    ['a wrong year ahead', 365 * DAY, []],
  ])('an upload from %s', (_, offset, heard) => {
    const service = uploads();
    service.dataAt = service.now + offset;
    expect(service.judge(leak).wait(5000).heard).toEqual(heard);
  });

  test('a pending alert fires though the process died, or Leakscope was away', () => {
    expect(new Watch().polls(1, leak).wait(3 * HOUR).heard).toEqual(['firing a']);
  });

  test("the rule's hold is waited for, and starts again after a break", () => {
    const service = new Watch();
    service.rule = { ...service.rule, holdSeconds: 1800 };
    expect(service.polls(25, leak).polls(1).polls(30, leak).heard).toEqual([]);
    expect(service.polls(1, leak).heard).toEqual(['firing a']);
  });

  test('growth with no line yet waits a little for it', () => {
    const withLine = { findings: [finding('a', { related: ['heap-process'] })] };
    const service = new Watch().polls(4, { findings: [finding('heap-process')] });
    expect(service.polls(15, withLine).heard).toEqual(['firing a']);
  });

  test('pods that come and go stay one alert', () => {
    const service = new Watch();
    for (let pod = 0; pod < 50; pod++) {
      const instances = { affected: [`pod-${pod}`, `pod-${pod + 1}`], total: 2 };
      service.polls(5, { findings: [finding('a', { instances })] });
    }
    expect(service.heard).toEqual(['firing a']);
    expect(service.alerts[0].details.instances).toEqual(['pod-49', 'pod-50']);
  });
});

describe('causes', () => {
  const merged = { findings: [finding('b', { related: ['a'] })] };
  const split = { findings: [finding('a'), finding('b')] };

  test('a finding that is folded into another, and comes apart again, is one alert', () => {
    const { heard, alerts } = firing().polls(50, merged).polls(50, split).polls(50, merged);
    expect(heard).toEqual(['firing a']);
    expect(alerts).toMatchObject([
      { key: 'a', status: 'firing', details: { site: { function: 'main.a' } } },
    ]);
  });

  test('two alerts whose findings merge stay quiet, and only one escalates', () => {
    const near = { findings: [finding('b', { related: ['a'], hours: 1 })] };
    const service = firing(split).polls(50, merged).polls(50, split).polls(50, near);
    expect(service.heard).toEqual(['firing a', 'firing b', 'escalated b']);
    service.polls(10, { resolved: merged.findings });
    expect(service.heard.slice(3)).toEqual(['fixed a', 'fixed b']);
  });

  test('two findings that merge before they fire give one alert', () => {
    expect(new Watch().polls(1, split).polls(20, merged).heard).toEqual(['firing b']);
  });

  test("a second leak is not hidden by the process's total, which both feed", () => {
    const total = { related: ['heap-process'] };
    const service = firing({ findings: [finding('a', total)] });
    service.polls(15, { findings: [finding('b', total), finding('a')] });
    expect(service.heard).toEqual(['firing a', 'firing b']);
  });

  test('the line is kept while only the total still shows the leak', () => {
    const service = firing({ findings: [finding('a', { related: ['heap-process'] })] });
    service.polls(10, { findings: [finding('heap-process')], ...fixed }).polls(10, fixed);
    expect(service.heard).toEqual(['firing a', 'fixed a']);
  });

  test('a doubt about a side effect does not hold up a fix', () => {
    const service = firing({ findings: [finding('a', { related: ['b'] })] });
    service.polls(10, { findings: [finding('b', { verdict: 'suspect' })], ...fixed });
    expect(service.heard).toEqual(['firing a', 'fixed a']);
  });
});

describe('severity', () => {
  const within = (hours: number) => ({ findings: [finding('a', { hours })] });

  test('it escalates once, however the time to the limit moves', () => {
    const service = firing(within(30));
    for (const hours of [2.1, 1.9, 2.1, 1.5, 0, 30, 1]) service.polls(5, within(hours));
    expect(service.heard).toEqual(['firing a', 'escalated a']);
  });

  test('a leak that is found late fires as critical, in one message', () => {
    const { heard, alerts } = firing(within(0.5));
    expect([heard, alerts[0].severity]).toEqual([['firing a'], 'critical']);
  });

  test('leaks that are near the limit only together make one alert critical', () => {
    const findings = [finding('a', { hours: 3 }), finding('b', { hours: 3 })];
    const { timeToLimit } = finding('both', { hours: 1.5 });
    const { alerts } = new Watch().polls(15, { findings, timeToLimit });
    expect(alerts.map(({ severity }) => severity)).toEqual(['critical', 'warning']);
  });
});

describe('resolving', () => {
  test('marking it expected resolves it, and unmarking it alerts again', () => {
    const service = firing().judge({ expected: leak.findings });
    expect(service.heard).toEqual(['firing a', 'expected a']);
    expect(service.polls(15, leak).heard.at(-1)).toBe('firing a');
  });

  test('a fix that is doubted again at once resolves nothing', () => {
    const service = firing();
    for (let i = 0; i < 30; i++) service.polls(1, fixed).polls(1, leak);
    expect(service.heard).toEqual(['firing a']);
  });

  test('evidence from before a fix does not reopen it, and new evidence does', () => {
    const seenIn = (afterSnapshotId: string) => ({ findings: [finding('a', { afterSnapshotId })] });
    const service = firing();
    service.snapshotTimes.set('old', service.now);
    service.polls(10, fixed).polls(20, seenIn('old')).polls(10, fixed);
    expect(service.heard).toEqual(['firing a', 'fixed a']);
    service.snapshotTimes.set('new', service.now);
    expect(service.polls(15, seenIn('new')).heard).toEqual(['firing a', 'fixed a', 'firing a']);
  });

  test('runs too short to judge, as in a crash loop, resolve nothing', () => {
    expect(firing().polls(5000, tooLittle).heard).toEqual(['firing a']);
  });

  test('a gap in the data is not taken for quiet', () => {
    expect(
      firing()
        .polls(1)
        .wait(20 * HOUR)
        .polls(5).heard,
    ).toEqual(['firing a']);
  });

  test('growth that stops resolves, and needs longer each time that it comes back', () => {
    const service = firing().polls(30);
    expect(service.heard).toEqual(['firing a', 'recovered a']);
    expect(service.polls(15, leak).polls(59).heard).toHaveLength(3);
    expect(service.polls(1).heard.at(-1)).toBe('recovered a');
  });

  test('a leak that has been only a suspect for a day resolves', () => {
    const service = firing().polls(1439, suspect);
    expect(service.heard).toEqual(['firing a']);
    expect(service.polls(1, suspect).heard).toEqual(['firing a', 'recovered a']);
  });

  test('a service that has gone resolves after a day, and its last report stays quiet', () => {
    const service = firing().wait(23 * HOUR);
    expect(service.heard).toEqual(['firing a']);
    expect(service.wait(HOUR).wait(HOUR).wait(DAY).heard).toEqual(['firing a', 'gone a']);
  });

  test("Leakscope's own absence of a week repeats nothing", () => {
    const service = firing();
    service.trustsSilence = false;
    service
      .wait(7 * DAY)
      .polls(9, tooLittle)
      .polls(5, suspect);
    service.trustsSilence = true;
    expect(service.polls(20, leak).heard).toEqual(['firing a']);
  });
});

test('whatever the reports say, each alert is told in order and no cause has two at once', () => {
  const key = fc.constantFrom('a', 'b', 'c', 'heap-process');
  const one = fc.record({
    keys: fc.uniqueArray(key, { minLength: 1, maxLength: 2 }),
    list: fc.constantFrom('leak', 'suspect', 'expected', 'resolved'),
    hours: fc.constantFrom(undefined, 1),
  });
  const step = fc.record({
    found: fc.array(one, { maxLength: 3 }),
    polls: fc.integer({ min: 1, max: 35 }),
    gapMs: fc.constantFrom(0, 0, HOUR, 2 * DAY),
  });
  const property = fc.property(fc.array(step, { maxLength: 12 }), (steps) => {
    const service = new Watch();
    for (const { found, polls, gapMs } of steps) {
      const apart = found.filter(({ keys }, i) =>
        found.slice(0, i).every((other) => !other.keys.some((each) => keys.includes(each))),
      );
      const listed = (...lists: string[]) =>
        apart
          .filter(({ list }) => lists.includes(list))
          .map(({ keys: [lead, ...related], list, hours }) =>
            finding(lead, { related, hours, verdict: list === 'suspect' ? 'suspect' : 'leak' }),
          );
      const findings = listed('leak', 'suspect');
      const fields = { findings, expected: listed('expected'), resolved: listed('resolved') };
      service.polls(polls, fields).wait(gapMs);

      const open = service.alerts.filter(({ status }) => status !== 'resolved');
      expect(new Set(open.map((alert) => alert.key)).size).toBe(open.length);
      const told = service.heard.length;
      expect(service.wait(0).heard).toHaveLength(told);
    }
    const count = (pattern: RegExp) => service.heard.filter((line) => pattern.test(line)).length;
    const having = (field: 'firedAt' | 'escalatedAt' | 'resolvedAt') =>
      service.alerts.filter((alert) => alert[field] !== null).length;
    expect(count(/^firing/)).toBe(having('firedAt'));
    expect(count(/^escalated/)).toBe(having('escalatedAt'));
    expect(count(/^(?!firing|escalated)/)).toBe(having('resolvedAt'));
  });
  fc.assert(property, { numRuns: 300, seed: 1 });
});
