// Records public/example: both examples, or those that are named as arguments.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import type { Leaklab } from '@/test/support/leaklab';
import { projectRoot } from '@/test/support/needs';
import { captureName, MINUTE, recordRun, temporaryBinary, type Capture } from './capture';

/** A leak reaches the memory limit, is restarted, comes back, and is fixed by a release. */
const RUNS = [
  { version: 'v1.4.0', fixed: false, snapshots: 46 },
  { version: 'v1.4.0', fixed: false, snapshots: 36, finish: dumpGoroutines },
  { version: 'v1.4.1', fixed: true, snapshots: 38 },
];

async function dumpGoroutines(lab: Leaklab, lastAt: number): Promise<Capture[]> {
  const at = lastAt + MINUTE / 2;
  const bytes = await lab.get('/debug/pprof/goroutine?debug=2');
  return [{ name: captureName('goroutine', at, 'txt'), at, bytes }];
}

const binary = await temporaryBinary();
const feeds = ['heap', 'goroutine', 'metrics'] as const;

async function recordIncident(): Promise<Capture[]> {
  const all: Capture[] = [];
  let from = Date.parse('2026-03-02T01:00:00Z');
  for (const [index, { version, fixed, ...plan }] of RUNS.entries()) {
    const load = { scenario: 'held-buffers', seed: index + 1, speed: 2.4, memoryLimit: 256 };
    const options = { binary, version, fixed, ...load };
    const run = await recordRun({ ...plan, options, feeds, from });
    all.push(...run.map((each) => ({ ...each, name: `${version}/${each.name}` })));
    from += (plan.snapshots + 1) * MINUTE;
  }
  return all;
}

/** A heap leak whose holder was captured twice, a quarter of an hour apart. */
async function recordHeapLeak(): Promise<Capture[]> {
  const options = {
    binary,
    version: 'v2.0.3',
    scenario: 'unbounded-map',
    speed: 2,
    memoryLimit: 256,
  };
  const from = Date.parse('2026-03-09T03:00:00Z');
  const run = await recordRun({ options, feeds, from, snapshots: 41, holdersAfter: [24, 39] });
  return run.map((each) => ({ ...each, name: `${options.version}/${each.name}` }));
}

const dir = join(projectRoot, 'public/example');
mkdirSync(dir, { recursive: true });
const wanted = process.argv.slice(2);
for (const [example, record] of Object.entries({
  incident: recordIncident,
  heap: recordHeapLeak,
})) {
  if (wanted.length > 0 && !wanted.includes(example)) continue;
  const archive = pack();
  for (const { name, at, bytes } of await record()) {
    // Unzipped profiles share their strings when the archive is zipped as a whole.
    const entry = { name: name.replace(/\.gz$/, ''), mtime: new Date(at) };
    archive.entry(entry, name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
  }
  archive.finalize();
  writeFileSync(join(dir, `${example}.tar.gz`), gzipSync(await buffer(archive), { level: 9 }));
}
