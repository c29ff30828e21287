import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withContainers } from '@/lib/collect/prometheus/containers';
import { lineUp } from '@/lib/collect/prometheus/line-up';
import { newestStep, nextSteps, stepCount, wholeUntil } from '@/lib/collect/prometheus/plan';
import { processesOf } from '@/lib/collect/prometheus/processes';
import { readMatrix, type SeriesLabels } from '@/lib/collect/prometheus/reply';
import { scrapesOf } from '@/lib/collect/prometheus/scrapes';
import { parseSelector } from '@/lib/collect/prometheus/selector';
import { DAY, HOUR, MINUTE } from '../../support/fleet';

const STEPS = [1, 2, 3].map((n) => 1_800_000_000_000 + n * MINUTE);
const series = (labels: SeriesLabels, value: (step: number) => number) => ({
  labels,
  values: new Map(STEPS.map((step) => [step, value(step)])),
});

function read(...targets: (SeriesLabels & { started?: string })[]) {
  const times = targets.map(({ started, ...own }) => series(own, (step) => step / 1000 - 5));
  const figures = targets.flatMap(({ started = '1000', ...own }) => [
    series({ ...own, __name__: 'process_resident_memory_bytes' }, () => 500),
    series({ ...own, __name__: 'process_start_time_seconds' }, () => Number(started)),
  ]);
  const naming = { instanceLabel: '', qualifiers: [] };
  return processesOf(scrapesOf(times, [], MINUTE), { figures, floors: [] }, naming).processes;
}

describe('a selector', () => {
  test.each([
    ['job="a"', '{job="a"}'],
    [` go_goroutines { job =~ 'a|b' ,pod!=\`x\`, } `, "{job=~'a|b', pod!=`x`}"],
    [String.raw`{job="a\"} or {b=\"c"}`, String.raw`{job="a\"} or {b=\"c"}`],
    ['{"k8s.pod.name"="a"}', '{"k8s.pod.name"="a"}'],
  ])('%s is read', (text, expected) => expect(parseSelector(text)).toBe(expected));

  test.each([
    '',
    '{}',
    'checkout',
    '{job="a"} or {job="b"}',
    '{job="a"}[5m]',
    '{job="a"} offset 1d',
    'sum({job="a"})',
    '{job="a" # b\n}',
    String.raw`{job="a\\"} or {b="c"}`,
    '{job=a}',
    '{__name__="up"}',
  ])('%j is refused', (text) => expect(() => parseSelector(text)).toThrow(/as in \{namespace=/));
});

describe('a reply', () => {
  const reply = (values: unknown[], more = {}) => {
    const data = { resultType: 'matrix', result: [{ metric: {}, values }] };
    return Buffer.from(JSON.stringify({ status: 'success', data, ...more }));
  };
  test('has a gap where a value is not a number', () => {
    const points = ['1', 'NaN', '+Inf', '2e3'].map((value, i) => [i + 0.5, value]);
    const [{ values }] = readMatrix(reply(points, { warnings: ['PromQL info: a remark'] }));
    expect(Object.fromEntries(values)).toEqual({ 500: 1, 3500: 2000 });
  });
  test.each([
    [reply([], { warnings: ['no store answered'] }), /partial/],
    [reply([], { isPartial: true }), /partial/],
    [reply([[1, '1']]).subarray(0, -3), /did not come from the Prometheus/],
    [reply([[1, '']]), /did not come from the Prometheus/],
    [Buffer.from('<html>Sign in'), /did not come from the Prometheus/],
  ])('is refused unless whole (%#)', (body, cause) =>
    expect(() => readMatrix(body)).toThrow(cause),
  );
});

describe('the plan', () => {
  test('covers every time up to the present, in reads of the size that was asked for', () => {
    const times = fc.integer({ min: 1.7e12, max: 1.9e12 });
    const ages = fc.integer({ min: 0, max: 5 * DAY });
    const covers = (now: number, age: number, size: number) => {
      for (let until = newestStep(now) - age; until < newestStep(now);) {
        const steps = nextSteps(until, size, now);
        if (steps.from > until || steps.to <= until || stepCount(steps) > size) return false;
        until = steps.to;
      }
      return true;
    };
    fc.assert(fc.property(times, ages, fc.integer({ min: 2, max: 240 }), covers));
  });

  test('waits two hours for a sender that has stalled', () => {
    const [now] = STEPS;
    const steps = { from: now - 10 * MINUTE, to: now, stepMs: MINUTE };
    expect(wholeUntil(now - HOUR, steps, 0, now)).toBe(now - HOUR);
    expect(wholeUntil(now - 3 * HOUR, steps, 0, now)).toBe(now - 2 * HOUR);
  });
});

describe('processes', () => {
  const names = (...targets: SeriesLabels[]) => read(...targets).map(({ name }) => name);
  test('a sample that Prometheus repeats is taken once, at its own time', () => {
    const [{ times }] = scrapesOf([series({ job: 'a' }, () => STEPS[0] / 1000 - 5)], [], MINUTE);
    expect([...times]).toEqual([[STEPS[0], STEPS[0] - 5000]]);
  });
  test('two jobs that scrape one process give one', () => {
    const one = { pod: 'p', job: 'a', instance: 'h:1' };
    expect(names(one, { ...one, job: 'b', instance: 'h:2' })).toEqual(['p']);
  });
  test('namesakes are told apart', () => {
    const pod = (more: SeriesLabels) => ({ pod: 'p', ...more });
    expect(names(pod({ container: 'a' }), pod({ container: 'b' }))).toEqual(['p/a', 'p/b']);
    const other = pod({ cluster: 'us', started: '2000' });
    expect(names(pod({ cluster: 'eu' }), other)).toEqual(['p/eu', 'p/us']);
  });
  test("a collector's own pod does not name what it relays", () => {
    expect(names({ pod: 'otel-0', instance: 'c:8889', exported_instance: 'app' })).toEqual(['app']);
  });
  test("the limit is the process's container's, and never a sidecar's or a namesake's", () => {
    const container = (name: string, size: number, namespace = 'shop') =>
      ['container_memory_working_set_bytes', 'container_spec_memory_limit_bytes'].map(
        (__name__, i) => series({ __name__, pod: 'p', namespace, container: name }, () => size + i),
      );
    const limitAmong = (...all: ReturnType<typeof container>[]) =>
      withContainers(read({ pod: 'p', namespace: 'shop' }), all.flat())[0].points[0].metrics
        .cgroup_limit_bytes;
    const others = [container('proxy', 50), container('', 570), container('app', 510, 'test')];
    expect(limitAmong(...others, container('app', 520))).toBe(521);
    expect(limitAmong(container('proxy', 450), container('app', 520))).toBeUndefined();
  });
});

describe('lining up', () => {
  const known = (instance: string, to = Infinity) => ({
    instance,
    addresses: [instance],
    from: 0,
    to,
  });
  test.each([
    [[{ pod: 'p', instance: '10.0.0.1:80' }], [known('p')], ['p']],
    [[{ pod: 'p', namespace: 'n' }], [known('n/p')], ['n/p']],
    [[{ instance: '10.0.0.1:80' }], [known('10.0.0.1:6060')], ['10.0.0.1:6060']],
    [[{ instance: 'web-1.example.com:80' }], [known('web-1')], ['web-1']],
    [[{ instance: 'h:1' }, { instance: 'h:2' }], [known('h:6060')], ['h:1', 'h:2']],
    [[{ pod: 'p', instance: '10.0.0.1:80' }], [known('10.0.0.1:6060', 1)], ['p']],
  ])('%j beside %j', (targets, instances, expected) => {
    expect([...lineUp(read(...targets), instances).values()]).toEqual(expected);
  });
});
