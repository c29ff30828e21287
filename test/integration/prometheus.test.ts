import Database from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { DAY, HOUR, MIB, MINUTE, scrapeTimes, simulate, type Fleet } from '../support/fleet';
import { startLeaklab, type Leaklab } from '../support/leaklab';
import { startMockServer } from '../support/mock-server';
import { needsCommand } from '../support/needs';
import { needsPrometheus, startPrometheus, writeHistory } from '../support/prometheus';
import type { Prometheus } from '../support/prometheus';
import { eventually, startServer, type Server } from '../support/server';

const end = Date.now();
const fleet = (name: string, more: Partial<Fleet>) =>
  simulate({ name, end, days: 10, pods: 1, liveBytes: () => 100 * MIB, ...more });

const slow = fleet('slow', {
  limitBytes: 1024 * MIB,
  liveBytes: ({ age }) => (100 + (10 * age) / DAY) * MIB,
});
const killed = fleet('killed', {
  names: 'otel',
  limitBytes: 700 * MIB,
  liveBytes: ({ age }) => (100 + (8 * age) / HOUR) * MIB,
});
/** Collections just under two minutes apart, as on an idle process, beat against an hourly step. */
const sawtooth = fleet('sawtooth', {
  names: 'alloc',
  days: 6,
  gcPeriodMs: 119_980,
  times: scrapeTimes(end, 6).flatMap((at, i, all) =>
    Array.from({ length: 19 }, (_, back) => at - (18 - back) * 15_000).filter(
      (time) => time > (all[i - 1] ?? 0),
    ),
  ),
});
const fixed = fleet('fixed', {
  deployEveryMs: DAY,
  limitBytes: 4096 * MIB,
  liveBytes: ({ age, left }) => (100 + (left + age > 4 * DAY ? (30 * age) / HOUR : 0)) * MIB,
});
const pair = fleet('pair', { days: 1, pods: 2 }).histories.flatMap((history) =>
  ['a', 'b'].map((replica, i) => ({
    ...history,
    labels: { ...history.labels, replica },
    samples: history.samples.map(([at, value]): [number, number] => [at - 3000 * i, value]),
  })),
);

describe.runIf(needsPrometheus() && needsCommand('go'))('Prometheus as a source', () => {
  let [prometheus, server, lab] = [] as unknown as [Prometheus, Server, Leaklab];
  const env = () => ({ LEAKSCOPE_PROMETHEUS_URL: prometheus.url, LEAKSCOPE_PROMETHEUS_DAYS: '11' });
  const path = (name: string, rest = '') => `/api/v1/services/${name}${rest}`;
  const sourceOf = async (name: string) => (await server.get(path(name, '/prometheus'))).source;
  const reach = (name: string, state: string) =>
    eventually(`${name} to be ${state}`, async () => {
      const source = await sourceOf(name);
      return source.state === state && source;
    });
  const caughtUp = (name: string) =>
    eventually(`${name} to be read`, async () => {
      const { progress, lastError } = await sourceOf(name);
      return progress === 1 && !lastError;
    });
  async function connect(name: string, body: object) {
    const { status, json } = await server.api('PUT', path(name, '/prometheus'), body);
    expect(status, JSON.stringify(json)).toBe(200);
  }
  async function snapshotsOf(name: string) {
    const all = [];
    for (let cursor = ''; cursor !== null;) {
      const page = await server.get(path(name, `/snapshots${cursor && `?cursor=${cursor}`}`));
      all.push(...page.snapshots);
      cursor = page.next ?? null;
    }
    return all;
  }
  /** The scrape that each snapshot came from, against every hour that the simulation has. */
  async function expectWhole(name: string, { histories }: typeof slow) {
    const stored = await snapshotsOf(name);
    const truth = new Map(histories.find((each) => each.name === 'go_goroutines')!.samples);
    const times = stored.map(({ capturedAt }) => Date.parse(capturedAt));
    expect(new Set(times).size).toBe(times.length);
    expect(stored.map(({ totals }) => totals.goroutines)).toEqual(times.map((at) => truth.get(at)));
    const hourly = [...truth.keys()].filter((at) => (at + 7000) % HOUR === 0 && at < end - MINUTE);
    expect(hourly.filter((at) => !times.includes(at))).toEqual([]);
  }

  beforeAll(async () => {
    lab = await startLeaklab();
    const histories = [slow, killed, sawtooth, fixed].flatMap((each) => each.histories);
    prometheus = await startPrometheus({
      data: await writeHistory([...histories, ...pair]),
      targets: [{ address: `127.0.0.1:${lab.port}`, labels: {} }],
      // Less than a read of the usual size holds, so that reads have to be split.
      flags: ['--query.max-samples=1500'],
    });
    server = await startServer({ env: env() });
    for (const name of ['slow', 'killed', 'sawtooth', 'fixed', 'pair']) {
      await connect(name, { selector: `job="${name}"` });
    }
  });
  afterAll(() => Promise.all([server?.stop(), prometheus?.stop(), lab?.stop()]));

  test('a service with no profile gets a verdict, a rate and the time left from its history', async () => {
    await caughtUp('slow');
    const report = await server.get(path('slow', '/findings?retained=true'));
    expect(report.verdict).toBe('leak');
    expect(report.findings).toMatchObject([{ kind: 'heap', site: null }]);
    expect((report.findings[0].ratePerHour * 24) / MIB).toBeCloseTo(10, -0.5);
    // RSS is about 420 MiB, and gains 20 MiB a day.
    expect(report.timeToLimit).toMatchObject({ limitBytes: 1024 * MIB, limitSource: 'cgroup' });
    expect(report.timeToLimit.earliestHours).toBeLessThan(30 * 24);
    expect(report.timeToLimit.latestHours).toBeGreaterThan(30 * 24);
    expect(report.reasons[0]).toMatch(/no profile yet/);
    expect(report.nextSteps[0]).toMatch(/To find the line/);
    await expectWhole('slow', slow);
  });

  test("OpenTelemetry's series are joined to their pod, its limit and its OOM kills", async () => {
    await caughtUp('killed');
    const report = await server.get(path('killed', '/findings?retained=true'));
    expect(report).toMatchObject({ verdict: 'leak', instances: ['killed-r0-0'] });
    expect(report.notes[0].text).toMatch(/OOM kills/);
    const { kills } = await server.get(path('killed', '/oom-kills?from=0'));
    const settled = (at: number) => at < end - 10 * MINUTE;
    const truth = killed.kills.filter(({ at }) => settled(at));
    expect(truth.length).toBeGreaterThan(5);
    expect(kills.length - truth.length).toBeOneOf([0, killed.kills.length - truth.length]);
    for (const { at } of truth) {
      const holds = (kill: Record<string, string>) =>
        Date.parse(kill.earliestAt) <= at && at <= Date.parse(kill.killedAt);
      expect(kills.filter(holds)).toMatchObject([{ limitBytes: 700 * MIB }]);
    }
  });

  test("a step that beats against the collector's sawtooth draws no trend", async () => {
    await caughtUp('sawtooth');
    const old = (await snapshotsOf('sawtooth')).slice(1, 60).map(({ metrics }) => metrics);
    const spread = (name: string) =>
      (Math.max(...old.map((m) => m[name])) - Math.min(...old.map((m) => m[name]))) / MIB;
    expect(spread('heap_alloc_bytes')).toBeGreaterThan(25);
    expect(spread('heap_floor_bytes')).toBeLessThan(25);
    expect((await server.get(path('sawtooth', '/findings?retained=true'))).verdict).toBe('healthy');
  });

  test('a leak that was fixed days ago is history, and alerts nobody', async () => {
    await caughtUp('fixed');
    const report = await server.get(path('fixed', '/findings?retained=true'));
    expect(report).toMatchObject({ verdict: 'healthy', resolved: [{ kind: 'heap' }] });
    expect((await server.get('/api/v1/alerts?service=fixed')).alerts).toEqual([]);
  });

  test('an HA pair counts once, and another selector replaces what was read', async () => {
    await caughtUp('pair');
    const stored = await snapshotsOf('pair');
    const minutes = stored.map((s) => s.instance + Math.ceil(Date.parse(s.capturedAt) / MINUTE));
    expect(new Set(minutes).size).toBe(stored.length);
    expect(new Set(stored.map((s) => s.instance))).toEqual(new Set(['pair-r0-0', 'pair-r0-1']));
    await connect('pair', { selector: '{pod="pair-r0-1"}' });
    await caughtUp('pair');
    const { instances } = await server.get(path('pair', '/timeline?from=0'));
    expect(instances.map((each: { instance: string }) => each.instance)).toEqual(['pair-r0-1']);
  });

  test('a preview of a real process has the name of its target, and its own figures', async () => {
    await server.api('POST', '/api/v1/targets', { service: 'lab', url: lab.url, instance: 'one' });
    const asked = { service: 'lab', selector: 'go_goroutines{job="live"}' };
    const [found] = await eventually('a scrape', async () => {
      const { json } = await server.api('POST', '/api/v1/prometheus/preview', asked);
      return json.total > 0 && json.instances;
    });
    const page = (await lab.get('/metrics')).toString();
    const started = Number(/^process_start_time_seconds (.*)/m.exec(page)![1]);
    expect(found).toMatchObject({ instance: 'one', isKnown: true });
    expect(found.metrics.start_time_seconds).toBeCloseTo(started, -0.5);
  });

  test('partial replies, refusals and a killed server leave no gap and no double', async () => {
    let [count, fault] = [0, 'partial'];
    const front = await startMockServer(async (request, reply) => {
      const body = Buffer.concat(await request.toArray());
      const headers = { 'content-type': request.headers['content-type']! };
      const url = prometheus.url + request.url!.replace('/prometheus', '');
      const real = await fetch(url, { method: 'POST', headers, body });
      const json = await real.json();
      if (fault === 'partial' && ++count > 12 && body.includes('quantile') && real.ok) {
        json.data.result.pop();
        json.warnings = ['store-2 is down'];
      }
      if (fault === 'busy') return void reply.writeHead(429, { 'retry-after': '1' }).end('<b>');
      if (fault === 'hang' && ++count > 8) return;
      reply.writeHead(real.status).end(JSON.stringify(json));
    });
    const selector = '{job="slow"}';
    const credentials = { bearerToken: 'sesame' };
    await connect('far', {
      url: `${front.url}/prometheus/`,
      selector,
      tenant: 'shop',
      credentials,
    });
    const { lastError, progress } = await reach('far', 'failing');
    expect(lastError).toBe('The reply is partial, so it was not used: "store-2 is down".');
    expect(progress).toBeLessThan(1);

    fault = 'busy';
    await connect('far', { selector });
    expect((await reach('far', 'failing')).lastError).toMatch(/answered 429 Too Many Requests\.$/);

    [count, fault] = [0, 'hang'];
    await connect('far', { selector });
    await eventually('a read to hang', () => count > 8);
    await server.stop('SIGKILL');
    fault = '';
    const database = new Database(`${server.dataDir}/leakscope.db`);
    // Stands in for the half minute after which the dead server's leases end.
    database.exec('DELETE FROM "Lease"');
    const rows = JSON.stringify(database.prepare('SELECT * FROM "PrometheusSource"').all());
    database.close();
    expect(rows).not.toContain('sesame');
    server = await startServer({ dataDir: server.dataDir, env: env() });
    await caughtUp('far');
    await expectWhole('far', slow);
    for (const { url, headers } of front.requests) {
      expect(url).toBe('/prometheus/api/v1/query_range');
      expect(headers).toMatchObject({ authorization: 'Bearer sesame', 'x-scope-orgid': 'shop' });
    }
    await front.stop();
  });

  test('a selector that is more than labels is refused, and makes no service', async () => {
    const selector = '{job="slow"} or {job="killed"}';
    const { status, json } = await server.api('PUT', path('bad', '/prometheus'), { selector });
    expect([status, json.error.message]).toEqual([400, expect.stringMatching(/only label/)]);
    expect((await server.api('GET', path('bad'))).status).toBe(404);
  });
});
