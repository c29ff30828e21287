import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { projectRoot } from './needs';
import type { Server } from './server';

export const releasesDir = join(projectRoot, 'test/fixtures/releases');

export function releases() {
  const folders = readdirSync(releasesDir, { withFileTypes: true }).filter((entry) =>
    entry.isDirectory(),
  );
  return folders.map(({ name }) => name).sort();
}

/** A release's database as a backup, and what that release served from it. */
export function readRelease(name: string) {
  const read = (file: string) => gunzipSync(readFileSync(join(releasesDir, name, file)));
  return { database: read('leakscope.db.gz'), ...JSON.parse(read('served.json.gz').toString()) };
}

/** A later release judges the data again, so a finding's wording and estimates are its own. */
function lastingPart(reply) {
  if (!reply.finding) return reply;
  const { key, verdict, kind, site, pattern, unit, stack, afterSnapshotId } = reply.finding;
  return { ...reply, finding: { key, verdict, kind, site, pattern, unit, stack, afterSnapshotId } };
}

/** Later releases may add fields, and nothing else may differ. */
export async function expectServedAsRecorded(server: Server, { replies, uploads, sharePath }) {
  for (const [path, reply] of Object.entries(replies)) {
    expect({ [path]: await server.get(path) }).toMatchObject({ [path]: lastingPart(reply) });
  }
  for (const [id, sha256] of Object.entries(uploads)) {
    const { bytes } = await server.api('GET', `/api/v1/snapshots/${id}/raw`);
    expect(createHash('sha256').update(bytes).digest('hex')).toBe(sha256);
  }
  expect((await server.api('GET', sharePath)).headers.get('location')).toMatch(
    /^\/investigations\//,
  );
}
