import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';
import { unpack } from '@/test/gate/runs';
import { projectRoot } from '@/test/support/needs';
import { scratchDir, startServer } from '@/test/support/server';
import { cpuMsOf } from '../measure';
import { times, timeText, type Row } from '../result';

const RUN = 'etcd-steady';
const INSTANCES = 10;
/** Of each instance's heaps. The rest are timed, once both sides' code has been compiled. */
const WARMING_HEAPS = 40;

/** Compressed, as Go writes them. */
function realHeaps(): Buffer[] {
  const folder = scratchDir();
  unpack(join(projectRoot, 'test/fixtures/recorded/servers.tar.xz'), folder);
  const profiles = join(folder, RUN, 'profiles');
  const names = readdirSync(profiles).filter((name) => name.startsWith('heap'));
  return names.sort().map((name) => gzipSync(readFileSync(join(profiles, name))));
}

function decodingMs(heap: Buffer): number {
  const before = process.cpuUsage();
  for (let i = 0; i < INSTANCES; i++) assert.ok(Profile.decode(gunzipSync(heap)).sample.length);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

export const push: Row = async () => {
  const heaps = realHeaps();
  const server = await startServer();
  const firstAt = Math.floor(Date.now() / 1000) - 15 * heaps.length;
  let [ourMs, peerMs] = [0, 0];
  for (const [i, heap] of heaps.entries()) {
    if (i === WARMING_HEAPS) [ourMs, peerMs] = [-cpuMsOf(server.pid), 0];
    const window = `from=${firstAt + 15 * (i - 1)}&until=${firstAt + 15 * i}`;
    for (let pod = 0; pod < INSTANCES; pod++) {
      const path = `/ingest?name=${encodeURIComponent(`etcd{instance=pod-${pod}}`)}&${window}`;
      assert.equal((await server.api('POST', path, heap)).status, 200);
    }
    peerMs += decodingMs(heap);
  }
  ourMs += cpuMsOf(server.pid);
  assert.equal((await server.get('/api/v1/services/etcd')).snapshots, INSTANCES * heaps.length);
  await server.stop();
  const count = INSTANCES * (heaps.length - WARMING_HEAPS);
  return [
    {
      work: 'CPU for a pushed heap of etcd, against pprof-format decoding it',
      ours: timeText(ourMs / count),
      peer: timeText(peerMs / count),
      ratio: `${times(ourMs / peerMs)} the CPU`,
      target: 'at most 5×',
      holds: ourMs <= 5 * peerMs,
    },
  ];
};
