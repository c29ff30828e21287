import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { projectRoot } from './needs';

export const cliPath = join(projectRoot, 'dist/cli.js');

const scratchDirs: string[] = [];
process.on('exit', () => {
  for (const dir of scratchDirs) rmSync(dir, { recursive: true, force: true });
});

export function scratchDir() {
  scratchDirs.push(mkdtempSync(join(tmpdir(), 'leakscope-test-')));
  return scratchDirs.at(-1)!;
}

/** The developer's own settings must not reach a test's server. */
function environment(extra: Record<string, string> = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !name.startsWith('LEAKSCOPE_') && name !== 'DATABASE_URL',
  );
  return { ...Object.fromEntries(inherited), ...extra } as NodeJS.ProcessEnv;
}

/** Benchmarks start servers too, and must not pay for the check. */
function withReplyCheck(env: NodeJS.ProcessEnv) {
  if (!process.env.VITEST && !process.env.TEST_WORKER_INDEX) return env;
  const check = pathToFileURL(join(projectRoot, 'test/support/check-replies.mjs'));
  return { ...env, NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} --import=${check}` };
}

/** Nothing can catch this, so it fails the run whatever the test goes on to assert. */
function failRun(fault: string) {
  throw new Error(fault);
}

export function runCli(args: string[], options: { env?: Record<string, string> } = {}) {
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) => {
    const settings = { env: environment(options.env), maxBuffer: 1 << 28 };
    execFile(process.execPath, [cliPath, ...args], settings, (error, stdout, stderr) =>
      resolve({ status: error ? Number(error.code) : 0, stdout, stderr }),
    ).stdin!.end();
  });
}

export interface ServerOptions {
  dataDir?: string;
  port?: number;
  env?: Record<string, string>;
  /** Sent with every `api` and `upload` call. */
  token?: string;
  /** What runs `serve`, in place of this checkout's build. */
  command?: string[];
  /** Told of each reply that is not as its route declares. */
  onWrongReply?(fault: string): void;
}

export type Server = Awaited<ReturnType<typeof startServer>>;

/** Starts the built server on a free loopback port, with an empty database unless told. */
export async function startServer(options: ServerOptions = {}) {
  const { dataDir = scratchDir(), port = 0, command = [process.execPath, cliPath] } = options;
  const args = [...command.slice(1), 'serve', '--port', String(port), '--data-dir', dataDir];
  const child = spawn(command[0], args, { env: withReplyCheck(environment(options.env)) });
  const exited = once(child, 'exit');
  const killAtExit = () => child.kill('SIGKILL');
  process.on('exit', killAtExit);
  exited.then(() => process.off('exit', killAtExit));

  let output = '';
  child.stderr.on('data', (chunk) => (output += chunk));
  createInterface(child.stderr).on('line', (line) => {
    if (line.startsWith('WRONG REPLY')) (options.onWrongReply ?? failRun)(line);
  });
  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => {
      output += `${line}\n`;
      if (line.includes('Leakscope is ready')) resolve(JSON.parse(line).address);
    });
    child.on('close', () => reject(new Error(`The server ended before it was ready:\n${output}`)));
  });

  /** `body` is JSON unless it is bytes or a form. */
  async function api(method: string, path: string, body?: unknown, headers: object = {}) {
    const isRaw = body instanceof Uint8Array || body instanceof FormData;
    const response = await fetch(url + path, {
      method,
      redirect: 'manual',
      headers: { ...(options.token && { authorization: `Bearer ${options.token}` }), ...headers },
      body: isRaw ? (body as BodyInit) : JSON.stringify(body),
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = response.headers.get('content-type')?.includes('json');
    const json = isJson ? JSON.parse(bytes.toString()) : undefined;
    return { status: response.status, headers: response.headers, bytes, json };
  }

  return {
    url,
    port: Number(new URL(url).port),
    pid: child.pid!,
    dataDir,
    api,
    /** All that it has printed. */
    output: () => output,
    async get(path: string) {
      const { status, json } = await api('GET', path);
      if (status !== 200) throw new Error(`GET ${path} gave ${status}: ${JSON.stringify(json)}`);
      return json;
    },
    /** Uploads a path or bytes, and returns the reply. */
    async upload(file: string | Uint8Array, query: Record<string, string>) {
      const bytes = typeof file === 'string' ? readFileSync(file) : file;
      const path = `/api/v1/profiles?${new URLSearchParams(query)}`;
      const { status, json } = await api('POST', path, bytes);
      if (status !== 201) throw new Error(`Upload gave ${status}: ${JSON.stringify(json)}`);
      return json;
    },
    /** Resolves with the exit status. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return (await exited)[0] as number | null;
    },
  };
}

/** Polls until `check` gives something truthy, and returns it. */
export async function eventually<T>(what: string, check: () => Promise<T> | T, waitMs = 120_000) {
  for (const deadline = Date.now() + waitMs; Date.now() < deadline; await sleep(200)) {
    const value = await check();
    if (value) return value as NonNullable<T>;
  }
  throw new Error(`Gave up waiting for ${what}`);
}
