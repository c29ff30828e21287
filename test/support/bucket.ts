import { execFile, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, renameSync } from 'node:fs';
import { createServer, request, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { projectRoot } from './needs';
import { scratchDir } from './server';

/** With these, the AWS credential chain looks nowhere else. */
export const STATIC_CREDENTIALS = {
  AWS_ACCESS_KEY_ID: 'test-key',
  AWS_SECRET_ACCESS_KEY: 'test-secret',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_PROFILE: '',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  NO_PROXY: '127.0.0.1',
};

async function build() {
  const dir = join(projectRoot, '.cache/fakes3');
  mkdirSync(dir, { recursive: true });
  // Other processes may be building too: the rename means that none runs half a file.
  const draft = join(dir, randomUUID());
  const flags = ['-C', 'test/fakes3', '-trimpath', '-buildvcs=false', '-o', draft];
  await promisify(execFile)('go', ['build', ...flags], { cwd: projectRoot });
  renameSync(draft, join(dir, 'fakes3'));
  return join(dir, 'fakes3');
}

/** Sees each of the bucket's replies before Leakscope does. It may return another body, or null to hang up. */
type Meddler = (asked: IncomingMessage, body: Buffer) => Promise<Buffer | null> | Buffer | null;

export type TestBucket = Awaited<ReturnType<typeof startBucket>>;

/** gofakes3 on loopback, behind a relay whose address outlasts a kill. */
export async function startBucket() {
  const [binary, file] = [await build(), join(scratchDir(), 'bucket.db')];
  async function launch() {
    const child = spawn(binary, ['-file', file], { stdio: ['ignore', 'pipe', 'inherit'] });
    const exited = once(child, 'exit');
    const killAtExit = () => child.kill('SIGKILL');
    process.on('exit', killAtExit);
    exited.then(() => process.off('exit', killAtExit));
    const [url] = await once(createInterface(child.stdout), 'line');
    return { url: url as string, isUp: true, kill: () => (child.kill('SIGKILL'), exited) };
  }
  let store = await launch();

  const relay = createServer((asked, answer) => {
    bucket.requests.push(`${asked.method} ${asked.url}`);
    if (!store.isUp) return void answer.destroy();
    const { method, headers } = asked;
    const onward = request(store.url + asked.url, { method, headers }, async (reply) => {
      const given = await buffer(reply).catch(() => null);
      const body = given && (bucket.meddle ? await bucket.meddle(asked, given) : given);
      if (body) answer.writeHead(reply.statusCode!, reply.headers).end(body);
      else answer.destroy();
    });
    asked.pipe(onward).on('error', () => answer.destroy());
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const { port } = relay.address() as AddressInfo;

  const direct = (key: string, init?: RequestInit) => fetch(`${store.url}/profiles/${key}`, init);
  const bucket = {
    port,
    requests: [] as string[],
    meddle: undefined as Meddler | undefined,
    /** The settings of an installation that archives under this prefix. */
    env: (prefix: string) => ({
      ...STATIC_CREDENTIALS,
      LEAKSCOPE_ARCHIVE_URL: `s3://profiles/${prefix}`,
      LEAKSCOPE_ARCHIVE_ENDPOINT: `http://127.0.0.1:${port}`,
    }),
    async keys(prefix: string) {
      const listing = await (await fetch(`${store.url}/profiles?prefix=${prefix}`)).text();
      return [...listing.matchAll(/<Key>(.*?)<\/Key>/g)].map(([, key]) => key);
    },
    read: async (key: string) => Buffer.from(await (await direct(key)).arrayBuffer()),
    write: (key: string, body: Uint8Array | string) =>
      direct(key, { method: 'PUT', body: body as BodyInit }),
    remove: (key: string) => direct(key, { method: 'DELETE' }),
    async kill() {
      store.isUp = false;
      await store.kill();
    },
    async restart() {
      if (!store.isUp) store = await launch();
    },
    async stop() {
      relay.close().closeAllConnections();
      await bucket.kill();
    },
  };
  return bucket;
}
