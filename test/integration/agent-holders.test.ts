import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, inflateRawSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { listTables } from '@/lib/store/transfer/tables';
import { coreHead, tarOf } from '../support/captures';
import { needs, needsCommand, projectRoot } from '../support/needs';
import {
  cliPath,
  eventually,
  runCli,
  scratchDir,
  startServer,
  type Server,
} from '../support/server';

const secret = randomBytes(18).toString('hex');
const canCapture = needs('Linux on amd64', process.platform === 'linux' && process.arch === 'x64');

/** The bytes as text, and what they unpack to: a search of packed bytes would find nothing. */
function readable(bytes: Buffer): string {
  const forms = [() => bytes, () => gunzipSync(bytes), () => inflateRawSync(bytes.subarray(1))];
  const texts = forms.map((form) => {
    try {
      return form().toString('latin1');
    } catch {
      return '';
    }
  });
  return texts.join('\n');
}

function storedText({ dataDir }: Server): string {
  const file = readdirSync(dataDir).find((name) => name.endsWith('.db'))!;
  const database = new Database(join(dataDir, file), { readonly: true });
  const cells = listTables(database).flatMap(({ name }) =>
    database.prepare(`SELECT * FROM "${name}"`).raw().all().flat(),
  );
  database.close();
  return cells.map((cell) => (Buffer.isBuffer(cell) ? readable(cell) : String(cell))).join('\n');
}

/** Stands between a sender and the server, and keeps every request. */
async function startRecorder(server: Server) {
  const requests: string[] = [];
  const proxy = createServer(async (request, response) => {
    const body = await buffer(request);
    requests.push(`${request.url} ${request.rawHeaders} ${readable(body)}`);
    const type = request.headers['content-type'];
    const reply = await server.api(
      request.method!,
      request.url!,
      body,
      type ? { 'content-type': type } : {},
    );
    response.writeHead(reply.status).end(reply.bytes);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  return { url: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`, requests };
}

describe.runIf(canCapture && needsCommand('go'))('an agent that offers captures', () => {
  const binary = join(scratchDir(), 'vault');
  let server: Server;
  beforeAll(async () => {
    execFileSync('go', ['build', '-buildvcs=false', '-o', binary], {
      cwd: join(projectRoot, 'test/fixtures/vault'),
    });
    server = await startServer({ env: { LEAKSCOPE_LOG_LEVEL: 'debug' } });
  });
  afterAll(() => server.stop('SIGKILL'));

  async function startVault() {
    const child = spawn(binary, { env: { VAULT_SECRET: secret } });
    onTestFinished(() => void child.kill('SIGKILL'));
    const lines = createInterface(child.stdout);
    await once(lines, 'line');
    const ask = async () => (child.stdin.write('\n'), (await once(lines, 'line'))[0]);
    return { pid: String(child.pid), ask };
  }

  function startAgent(url: string, service: string, ...flags: string[]) {
    const child = spawn(process.execPath, [
      cliPath,
      'agent',
      '--url',
      url,
      '--service',
      service,
      '--instance',
      'pod',
      ...flags,
    ]);
    let log = '';
    child.stderr.on('data', (chunk) => (log += chunk));
    onTestFinished(() => void child.kill('SIGKILL'));
    return { log: () => log };
  }

  const pathOf = (service: string) => `/api/v1/services/${service}/captures`;
  const agentOf = async (service: string) =>
    (await server.api('GET', pathOf(service))).json.agents?.[0];
  const ask = (service: string) => server.api('POST', pathOf(service), { instance: 'pod' });
  const outcome = (service: string) =>
    eventually('the outcome', async () => {
      const { request } = await agentOf(service);
      return ['done', 'failed'].includes(request.state) && request;
    });

  test('captures once when asked, and no secret reaches a request, a log or the database', async () => {
    const [vault, recorder] = [await startVault(), await startRecorder(server)];
    const agent = startAgent(
      recorder.url,
      'vault',
      '--pid',
      vault.pid,
      '--allow-holders',
      '--max-pause',
      '30s',
    );
    await eventually(
      'two check-ins',
      () => recorder.requests.filter((text) => text.includes('check-ins')).length > 1,
    );
    expect(await agentOf('vault')).toMatchObject({
      isOnline: true,
      maxPauseMs: 30_000,
      request: null,
    });
    expect(agent.log()).not.toContain('Capturing');

    expect([(await ask('vault')).status, (await ask('vault')).status]).toEqual([202, 409]);
    const { state, snapshotId } = await outcome('vault');
    expect(state).toBe('done');
    const { rows } = await server.get(`/api/v1/views/holders?target=${snapshotId}`);
    expect(rows[0].holder).toMatchObject({
      path: 'main.accounts[].token',
      objects: 2000,
      container: { kind: 'map', length: 2000 },
    });
    expect(agent.log().match(/Capturing/g)).toHaveLength(1);
    expect(await vault.ask()).toBe(secret);

    const core = join(scratchDir(), 'core');
    writeFileSync(core, coreHead(secret));
    const pushed = await runCli(['push', core, '--url', recorder.url, '--service', 'vault']);
    expect([pushed.status, pushed.stderr]).toEqual([
      2,
      expect.stringContaining('leakscope holders FILE'),
    ]);
    const summary = (await server.api('GET', `/api/v1/snapshots/${snapshotId}/raw`)).bytes;
    const { warnings } = await server.upload(await tarOf({ core: readFileSync(core), summary }), {
      service: 'vault',
    });
    expect(warnings[0]).toContain('never stores it');

    const places = { requests: recorder.requests.join('\n'), database: storedText(server) };
    for (const text of Object.values(places)) expect(text).toContain('main.accounts[].token');
    const all = {
      ...places,
      serverLog: server.output(),
      agentLog: agent.log(),
      pushed: pushed.stderr,
    };
    expect(
      Object.entries(all).flatMap(([place, text]) => (text.includes(secret) ? place : [])),
    ).toEqual([]);
  });

  test('tells the person why a capture failed, and can be asked again', async () => {
    const { pid } = await startVault();
    startAgent(server.url, 'hurried', '--pid', pid, '--allow-holders', '--max-pause', '0.001ms');
    await eventually('the agent', () => agentOf('hurried'));
    await ask('hurried');
    expect(await outcome('hurried')).toMatchObject({
      state: 'failed',
      error: expect.stringContaining('--max-pause'),
    });
    expect((await ask('hurried')).status).toBe(202);
  });

  test('offers nothing without the flag', async () => {
    const { pid } = await startVault();
    const agent = startAgent(server.url, 'shy', '--pid', pid);
    await eventually('a poll', () => agent.log().includes('Sending as'));
    expect((await ask('shy')).json.error).toMatchObject({
      code: 'not_found',
      message: expect.stringContaining('--allow-holders'),
    });
    const misuse = await runCli([
      'agent',
      '--url',
      server.url,
      '--service',
      'shy',
      '--tracer',
      '-',
      '--allow-holders',
    ]);
    expect([misuse.status, misuse.stderr]).toEqual([2, expect.stringContaining('needs --pid')]);
  });
});
