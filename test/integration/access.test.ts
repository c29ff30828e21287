import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { bytesOf, madeCapture } from '../support/captures';
import { projectRoot } from '../support/needs';
import { eventually, runCli, scratchDir, startServer, type Server } from '../support/server';
import { fixture, recorded } from '../support/snapshots';
import { traceFixture } from '../support/traces';

// Who may call what, written apart from the routes so that a change to either is noticed.
// "shared" is for members, and for a share link whose investigation shows the data.
const ACCESS = {
  public: `GET /api/health, GET POST DELETE /api/v1/session, GET /share/{secret}`,
  ingest: `POST /api/v1/profiles, POST /api/v1/profiles/preview, POST /api/v1/polls, POST /ingest,
    POST /push.v1.PusherService/Push, POST /api/v1/agents/check-ins, POST /api/v1/agents/captures,
    POST /api/v1/agents/failures`,
  shared: `GET /api/v1/diff, GET /api/v1/snapshots/{id}, GET /api/v1/snapshots/{id}/raw,
    GET /api/v1/investigations/{id}, GET /api/v1/investigations/{id}/export,
    GET /api/v1/services/{name}, GET /api/v1/services/{name}/findings,
    GET /api/v1/services/{name}/fix, GET /api/v1/services/{name}/sites,
    GET /api/v1/services/{name}/snapshots, GET /api/v1/services/{name}/snapshots/nearest,
    GET /api/v1/services/{name}/timeline, GET /api/v1/views/about, GET /api/v1/views/export,
    GET /api/v1/views/flame, GET /api/v1/views/top, GET /api/v1/views/function,
    GET /api/v1/views/function/history, GET /api/v1/views/goroutines,
    GET /api/v1/views/goroutines/export, GET /api/v1/views/goroutines/group,
    GET /api/v1/views/goroutines/history, GET /api/v1/views/goroutines/text,
    GET /api/v1/views/goroutines/tree, GET /api/v1/views/holders, GET /api/v1/views/holders/row,
    GET /api/v1/views/trace, GET /api/v1/views/trace/export,
    GET /api/v1/views/holders/export, GET /api/v1/views/listing`,
  member: `GET /metrics, POST /api/v1/example, GET /api/v1/services, PATCH /api/v1/services/{name},
    GET PATCH /api/v1/services/{name}/findings/{key}, GET POST /api/v1/services/{name}/rules,
    POST /api/v1/services/{name}/symbols, GET /api/v1/services/{name}/oom-kills,
    PUT DELETE /api/v1/services/{name}/rules/{id}, PATCH DELETE /api/v1/snapshots/{id},
    GET POST /api/v1/investigations, POST /api/v1/investigations/import,
    PATCH DELETE /api/v1/investigations/{id}, POST /api/v1/investigations/{id}/views,
    GET POST /api/v1/investigations/{id}/share-links,
    DELETE /api/v1/investigations/{id}/share-links/{link}, GET /api/v1/alerts,
    GET /api/v1/alerts/{id}, GET /api/v1/alerts/deliveries, GET POST /api/v1/alerts/silences,
    DELETE /api/v1/alerts/silences/{id}, GET /api/v1/channels, GET /api/v1/discoveries,
    GET /api/v1/archive,
    GET /api/v1/targets, GET /api/v1/targets/{id}, POST /api/v1/targets/{id}/captures,
    GET POST /api/v1/services/{name}/captures, GET /api/v1/services/{name}/source,
    GET /api/v1/prometheus, GET /api/v1/services/{name}/prometheus,
    POST /api/v1/targets/{id}/trace, PUT DELETE /api/v1/targets/{id}/diagnostic`,
  admin: `DELETE /api/v1/services/{name}, GET POST /api/v1/tokens, DELETE /api/v1/tokens/{id},
    POST /api/v1/targets, POST /api/v1/targets/probe, PATCH DELETE /api/v1/targets/{id},
    POST /api/v1/prometheus/preview, PUT DELETE /api/v1/services/{name}/prometheus,
    POST /api/v1/discoveries, DELETE /api/v1/discoveries/{id}, POST /api/v1/channels,
    PATCH DELETE /api/v1/channels/{id}, POST /api/v1/channels/{id}/test,
    POST /api/v1/alerts/deliveries/{id}/retry, PUT /api/v1/services/{name}/source`,
};

const PAGES = `/ /alerts /compare /explore /investigations /investigations/[id] /login /settings
  /services/[name] /services/[name]/findings/[key] /services/[name]/fix /services/[name]/settings
  /snapshots/[id] /targets /upload`.split(/\s+/);

const ADMITTED = {
  public: ['anonymous', 'guest', 'ingest', 'member', 'admin'],
  ingest: ['ingest', 'member', 'admin'],
  shared: ['member', 'admin'],
  member: ['member', 'admin'],
  admin: ['admin'],
};

const routes = Object.entries(ACCESS).flatMap(([access, list]) =>
  list.split(',').flatMap((entry) => {
    const methods = entry.trim().split(' ');
    const path = methods.pop()!;
    return methods.map((method) => ({ access, method, path }));
  }),
);

const RANGE = { from: '2026-03-02T09:00:00.000Z', to: '2026-03-02T09:05:00.000Z' };
const headersOf: Record<string, Record<string, string>> = { anonymous: {} };
const bearer = (token: string) => ({ authorization: `Bearer ${token}` });
const cookieFrom = ({ headers }) => ({ cookie: headers.get('set-cookie').split(';')[0] });

let server: Server;
let shown, hidden;

const as = (caller: string, method: string, path: string, body?: unknown) =>
  server.api(method, path, body, headersOf[caller]);

/** A service with an investigation that shows one dump and the first five minutes. */
async function investigate(service: string) {
  const upload = async (file: string, query = '') =>
    (await as('ingest', 'POST', `/api/v1/profiles?service=${service}${query}`, readFileSync(file)))
      .json.snapshots[0].id;
  const heaps = [];
  for (const file of recorded('heap-leak', 'heap').slice(0, 8)) heaps.push(await upload(file));
  await upload(recorded('heap-leak', 'goroutine')[0]);
  const snapshot = await upload(fixture('single/goroutine-debug2.txt'));
  const held = bytesOf(madeCapture([{ path: 'main.cache', bytes: 64 }]));
  const sent = await as('ingest', 'POST', `/api/v1/profiles?service=${service}`, held);
  const capture = sent.json.snapshots[0].id;
  const trace = await upload(traceFixture('go1.26-fixed'), `&at=${RANGE.from}`);
  const paths = [`/snapshots/${snapshot}`, `/services/${service}?${new URLSearchParams(RANGE)}`];
  const body = { title: `About ${service}`, views: paths.map((path) => ({ title: 'View', path })) };
  const { json } = await as('member', 'POST', '/api/v1/investigations', body);
  return { service, snapshot, capture, trace, heaps, investigation: json.id };
}

async function share(body = {}) {
  const path = `/api/v1/investigations/${shown.investigation}/share-links`;
  const { id, url } = (await as('member', 'POST', path, body)).json;
  const open = () => as('anonymous', 'GET', new URL(url).pathname);
  return { url, open, revoke: () => as('member', 'DELETE', `${path}/${id}`) };
}

/** A valid request for a shared route, about this data. */
function reading(path: string, { service, snapshot: dump, capture, trace, investigation }) {
  const snapshot = path.includes('holders') ? capture : path.includes('trace') ? trace : dump;
  const id = path.includes('investigations') ? investigation : snapshot;
  const format = path.includes('investigations') ? 'markdown' : 'csv';
  const over = String(new URLSearchParams({ service, kind: 'goroutine', ...RANGE }));
  const sides = {
    beforeFrom: RANGE.from,
    beforeTo: RANGE.to,
    afterFrom: RANGE.from,
    afterTo: RANGE.to,
  };
  const view = {
    base: snapshot,
    target: snapshot,
    over,
    fn: 'main.main',
    group: 'state',
    key: 'running',
  };
  const query = new URLSearchParams({ ...RANGE, ...sides, ...view, format });
  return `${path.replace('{id}', id).replace('{name}', service)}?${query}`;
}

beforeAll(async () => {
  const env = {
    LEAKSCOPE_PUBLIC_URL: 'https://leaks.example.com',
    LEAKSCOPE_TRUSTED_PROXIES: '127.0.0.2',
    LEAKSCOPE_SSO_HEADER: 'X-User',
    LEAKSCOPE_SSO_ADMINS: 'oncall',
  };
  server = await startServer({ env });
  headersOf.admin = bearer(readFileSync(join(server.dataDir, 'admin-token'), 'utf8').trim());
  for (const role of ['member', 'ingest']) {
    headersOf[role] = bearer(
      (await as('admin', 'POST', '/api/v1/tokens', { name: role, role })).json.secret,
    );
  }
  [shown, hidden] = [await investigate('shown-service'), await investigate('hidden-service')];
  headersOf.guest = cookieFrom(await (await share()).open());
});
afterAll(() => server.stop());

/** A request from another loopback address, which is how a proxy or a second client looks. */
function from(localAddress: string, path: string, headers: object, to = server) {
  return new Promise<{ status?: number; retryAfter?: string }>((resolve, reject) => {
    request(to.url + path, { localAddress, headers: { ...headers } }, (reply) =>
      resolve({ status: reply.resume().statusCode, retryAfter: reply.headers['retry-after'] }),
    )
      .on('error', reject)
      .end();
  });
}

describe('every route and page', () => {
  const files = readdirSync(join(projectRoot, 'app'), { recursive: true, encoding: 'utf8' });
  const pathsOf = (name: RegExp) =>
    files.filter((file) => name.test(file)).map((file) => join('/', dirname(file)));

  it('is known to this test', async () => {
    const { paths } = (await as('member', 'GET', '/openapi.json')).json;
    const served = Object.keys(paths).flatMap((path) =>
      Object.keys(paths[path]).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(served.sort()).toEqual(routes.map(({ method, path }) => `${method} ${path}`).sort());
    const onDisk = pathsOf(/route\.\w+$/).map((path) => path.replace(/\[(\w+)\]/g, '{$1}'));
    expect(onDisk.sort()).toEqual([...Object.keys(paths), '/api/[...unknown]'].sort());
    expect(pathsOf(/page\.\w+$/).sort()).toEqual(PAGES.toSorted());
  });

  it.each(routes)('$method $path is for: $access', async ({ access, method, path }) => {
    // Nothing has the id "none" and no body is sent, so a call that is let in changes nothing.
    const url = access === 'shared' ? reading(path, hidden) : path.replace(/{\w+}/g, 'none');
    for (const caller of ADMITTED.public) {
      const { status } = await as(caller, method, url);
      const refusal = caller === 'anonymous' ? 401 : 403;
      const outcome = [401, 403].includes(status) || status >= 500 ? status : 'let in';
      expect([caller, outcome]).toEqual([
        caller,
        ADMITTED[access].includes(caller) ? 'let in' : refusal,
      ]);
    }
    if (access === 'shared')
      expect((await as('guest', method, reading(path, shown))).status).toBe(200);
  });

  it.each(PAGES)('%s needs a sign-in, holds no data and has a strict policy', async (page) => {
    const id = page.includes('investigations') ? hidden.investigation : hidden.snapshot;
    const url = page.replace('[id]', id).replace(/\[\w+\]/g, 'none');
    for (const caller of ADMITTED.public) {
      const { status, headers, bytes } = await as(caller, 'GET', url);
      const isOutside = ['anonymous', 'ingest'].includes(caller) && page !== '/login';
      expect([caller, status]).toEqual([caller, isOutside ? 303 : 200]);
      expect(bytes.toString()).not.toContain('hidden-service');
      expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'(?!.*unsafe)/);
    }
  });
});

describe('a share link', () => {
  it('opens nothing beyond its views, even of the same service', async () => {
    const { service, heaps, snapshot, investigation } = shown;
    const later = new URLSearchParams({ ...RANGE, to: '2026-03-02T09:06:00Z' });
    const beyond = [
      `snapshots/${heaps[6]}`,
      `diff?base=${heaps[0]}&target=${heaps[6]}`,
      `diff?base=${hidden.heaps[0]}&target=${heaps[0]}`,
      `services/${service}/findings`,
      `services/${service}/timeline?${later}`,
      `views/function/history?fn=f&target=${snapshot}&over=service%3D${service}`,
      `investigations/${investigation}/export?format=bundle`,
    ];
    for (const path of beyond) {
      expect([path, (await as('guest', 'GET', `/api/v1/${path}`)).status]).toEqual([path, 403]);
    }
    const read = async (path: string) =>
      (await as('guest', 'GET', `/api/v1/services/${service}${path}`)).json;
    expect((await read(`/snapshots/nearest?kind=heap&${new URLSearchParams(RANGE)}`)).id).toBe(
      heaps[5],
    );
    expect(await read('')).toMatchObject({ snapshots: 0, instances: [] });
  });

  it('ends when it is revoked or expires, also for a browser that has opened it', async () => {
    const [revoked, expiring] = [
      await share(),
      await share({ expiresAt: String(Date.now() + 5000) }),
    ];
    expect(revoked.url).toMatch(/^https:\/\/leaks\.example\.com\/share\/lsh_[\w-]{43}$/);
    const visits = [cookieFrom(await revoked.open()), cookieFrom(await expiring.open())];
    const read = async (visit: object) =>
      (await from('127.0.0.1', `/api/v1/snapshots/${shown.snapshot}`, visit)).status;
    expect(await Promise.all(visits.map(read))).toEqual([200, 200]);
    await revoked.revoke();
    expect(await read(visits[0])).toBe(401);
    await eventually('the link to expire', async () => (await read(visits[1])) === 401);
  });
});

describe('credentials', () => {
  it('are stored only as hashes, and a revoked token takes its sessions with it', async () => {
    const { id, secret } = (
      await as('admin', 'POST', '/api/v1/tokens', { name: 'x', role: 'member' })
    ).json;
    const signIn = await as('anonymous', 'POST', '/api/v1/session', { token: secret });
    expect(signIn.headers.get('set-cookie')).toMatch(/HttpOnly; Secure; SameSite=Lax/);
    const ways = [cookieFrom(signIn), { authorization: `Basic ${btoa(`any:${secret}`)}` }];
    const statuses = () =>
      Promise.all(
        ways.map(async (way) => (await from('127.0.0.4', '/api/v1/services', way)).status),
      );
    expect(await statuses()).toEqual([200, 200]);

    const files = ['leakscope.db', 'leakscope.db-wal'].map((name) =>
      readFileSync(join(server.dataDir, name), 'latin1'),
    );
    const secrets = [secret, ways[0].cookie, headersOf.guest.cookie, headersOf.admin.authorization];
    const written = files.join() + server.output();
    expect(secrets.filter((text) => written.includes(text.slice(-30)))).toEqual([]);

    await as('admin', 'DELETE', `/api/v1/tokens/${id}`);
    expect(await statuses()).toEqual([401, 401]);
  });

  it('can be guessed only ten times a minute from one address', async () => {
    const guess = (i: number) =>
      from('127.0.0.3', '/api/v1/services', {
        ...bearer(`guess${i}`),
        'x-forwarded-for': `192.0.2.${i}`,
      });
    const replies = await Promise.all(Array.from({ length: 15 }, (_, i) => guess(i)));
    expect(replies.filter(({ status }) => status === 401)).toHaveLength(10);
    expect(await from('127.0.0.3', '/api/v1/services', headersOf.admin)).toEqual({
      status: 429,
      retryAfter: '60',
    });
    expect((await as('admin', 'GET', '/api/v1/services')).status).toBe(200);
  });

  it("come from a proxy's header only when the proxy is trusted", async () => {
    const status = async (address: string, user: string, path: string) =>
      (
        await from(address, path, {
          'x-user': user,
          'x-leakscope-peer': '127.0.0.2',
          host: 'leaks.example.com',
        })
      ).status;
    expect(await status('127.0.0.2', 'oncall', '/api/v1/tokens')).toBe(200);
    expect(await status('127.0.0.2', 'other', '/api/v1/tokens')).toBe(403);
    expect(await status('127.0.0.2', 'other', '/api/v1/services')).toBe(200);
    expect(await status('127.0.0.1', 'oncall', '/api/v1/services')).toBe(401);
  });

  it('can be made on the command line, and the last admin cannot be revoked', async () => {
    const [admin] = (await as('admin', 'GET', '/api/v1/tokens')).json.tokens;
    expect((await as('admin', 'DELETE', `/api/v1/tokens/${admin.id}`)).status).toBe(409);
    const { stdout } = await runCli([
      'token',
      'Spare',
      '--role',
      'admin',
      '--data-dir',
      server.dataDir,
    ]);
    expect((await from('127.0.0.1', '/api/v1/tokens', bearer(stdout.trim()))).status).toBe(200);
  });
});

it('needs no login on loopback, yet refuses other origins and host names', async () => {
  const local = await startServer();
  onTestFinished(async () => void (await local.stop()));
  const status = async (headers: object) =>
    (await from('127.0.0.1', '/api/v1/tokens', headers, local)).status;
  expect(await status({})).toBe(200);
  expect(await status({ host: `rebound.example.com:${local.port}` })).toBe(403);
  expect(await status({ origin: 'http://127.0.0.1:1' })).toBe(403);
  const heap = readFileSync(recorded('heap-leak', 'heap')[0]);
  await local.api('POST', '/api/v1/profiles?service=x', heap, {
    origin: 'https://other.example.com',
  });
  expect(await local.get('/api/v1/services')).toMatchObject({ services: [] });
  const second = await runCli(['--port', String(local.port), '--data-dir', scratchDir()]);
  expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining('in use') });
});
