import { execFile, spawn } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { projectRoot } from './needs';

const run = promisify(execFile);
export const leaklabDir = join(projectRoot, 'test/leaklab');
export const leaklabFixtures = join(projectRoot, 'test/fixtures/leaklab');

export interface Leak {
  kind: 'heap' | 'goroutine' | 'native';
  pattern: string;
  /** Those that may rightly be blamed. The first is where a profile of `kind` grows. */
  functions: string[];
}

export interface Scenario {
  name: string;
  about: string;
  /** Null for a healthy look-alike. */
  leak: Leak | null;
  restartEvery?: number;
}

/** Each but `binary` is the flag of the same name: see `leaklab -help`. */
export interface LeaklabOptions {
  /** A copy of the binary to run in its place. */
  binary?: string;
  /** One name, or several with commas. With none, only the healthy load runs. */
  scenario?: string;
  fixed?: boolean;
  seed?: number;
  /** A Go duration, `250ms` by default. With `0`, only `step()` moves the service on. */
  tick?: string;
  speed?: number;
  port?: number;
  version?: string;
  metrics?: boolean;
  expvar?: boolean;
  pprof?: boolean;
  contention?: boolean;
  busy?: boolean;
  /** GOMEMLIMIT, in MiB. */
  memoryLimit?: number;
  /** The MiB of memory at which leaks stop. */
  ceiling?: number;
}

export interface Leaklab {
  /** Like `http://127.0.0.1:41234`. */
  url: string;
  port: number;
  pid: number;
  /** Does this many minutes' work, and resolves when profiles show it. */
  step(count?: number): Promise<void>;
  get(path: string): Promise<Buffer>;
  stop(): Promise<void>;
}

export interface Marker {
  scenario: string;
  /** As profiles give it. */
  file: string;
  line: number;
  /** The enclosing declaration, as pprof names it. A closure adds `.funcN` to this. */
  function: string;
}

function sources(): { path: string; text: string }[] {
  return readdirSync(leaklabDir, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.(go|mod)$/.test(path) && !path.startsWith('libraries/'))
    .sort()
    .map((path) => ({ path, text: readFileSync(join(leaklabDir, path), 'utf8') }));
}

async function build(): Promise<string> {
  const { stdout: toolchain } = await run('go', ['env', 'GOVERSION', 'CGO_ENABLED']);
  const hash = createHash('sha256').update(toolchain).update(JSON.stringify(sources()));
  const dir = join(projectRoot, '.cache/leaklab', hash.digest('hex').slice(0, 16));
  const binary = join(dir, 'leaklab');
  if (existsSync(binary)) return binary;
  mkdirSync(dir, { recursive: true });
  // Other processes may be building too: the rename means that none runs half a file.
  const draft = join(dir, randomUUID());
  await run('go', ['build', '-trimpath', '-buildvcs=false', '-o', draft], { cwd: leaklabDir });
  renameSync(draft, binary);
  return binary;
}

let built: Promise<string> | undefined;

/** The binary's path. It is built once for each state of the source. */
export function buildLeaklab(): Promise<string> {
  return (built ??= build());
}

export async function listScenarios(): Promise<Scenario[]> {
  return JSON.parse((await run(await buildLeaklab(), ['-list'])).stdout);
}

async function request(url: string, method: string): Promise<Buffer> {
  const response = await fetch(url, { method });
  const body = Buffer.from(await response.arrayBuffer());
  if (!response.ok) throw new Error(`${method} ${url} gave ${response.status}: ${body}`);
  return body;
}

export async function startLeaklab({ binary, ...options }: LeaklabOptions = {}): Promise<Leaklab> {
  const flags = Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `-${name.replace(/[A-Z]/g, '-$&').toLowerCase()}=${value}`);
  const child = spawn(binary ?? (await buildLeaklab()), flags, {
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let errors = '';
  child.stderr.on('data', (chunk) => (errors += chunk));
  const closed = once(child, 'close');
  const url = await Promise.race([
    once(createInterface(child.stdout), 'line').then(([line]) => line as string),
    closed.then(() => null),
  ]);
  if (url === null) throw new Error(`leaklab did not start: ${errors}`);
  return {
    url,
    port: Number(new URL(url).port),
    pid: child.pid!,
    step: async (count = 1) => void (await request(`${url}/lab/step?n=${count}`, 'POST')),
    get: (path) => request(url + path, 'GET'),
    stop: async () => {
      child.kill('SIGKILL');
      await closed;
    },
  };
}

/** Every `// leak:NAME` comment in the source. */
export function leakMarkers(): Marker[] {
  return sources().flatMap(({ path, text }) => {
    const packagePath = `leaklab/${path.replace(/\/[^/]*$/, '')}`;
    let enclosing = '';
    return text.split('\n').flatMap((code, index) => {
      const [, receiver, name] = /^func (?:\(\w+ (\*?\w+)\) )?(\w+)/.exec(code) ?? [];
      const type = receiver?.startsWith('*') ? `(${receiver})` : receiver;
      if (name) enclosing = [packagePath, type, name].filter(Boolean).join('.');
      const scenarios = /\/\/ leak:([\w,-]+)$/.exec(code)?.[1].split(',') ?? [];
      const place = { file: `leaklab/${path}`, line: index + 1, function: enclosing };
      return scenarios.map((scenario) => ({ scenario, ...place }));
    });
  });
}

/** The line that a scenario leaks at, read from the source. */
export function leakingLine(scenario: string): Marker {
  const marker = leakMarkers().find((each) => each.scenario === scenario);
  if (!marker) throw new Error(`No line of leaklab is marked "leak:${scenario}"`);
  return marker;
}
