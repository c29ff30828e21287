import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { versionInExpvar, versionInMetrics } from '@/lib/collect/polling/version';
import type { Digest } from '@/lib/detect/input/digest';
import { readConfig } from '@/lib/platform/config';
import { sourceAdder, type AddSource } from '@/lib/source/findings';
import { checkoutsOf } from '@/lib/source/places/checkouts';
import type { Roots } from '@/lib/source/places/place';
import { openRoots } from '@/lib/source/roots';
import { UserError } from '@/lib/util/errors';
import { onDisk } from './on-disk';

/** A command has no later verdict to leave a download to. */
const WAIT_MS = 120_000;
const SOURCE_SETTING = /^LEAKSCOPE_(GOPROXY|OUTBOUND_ALLOW|MAX_SOURCE_DOWNLOAD_BYTES)$/;

/** What `--source` and `--revision` name. A wrong one is refused before any profile is read. */
export async function commandRoots(folders: string[], revision?: string): Promise<Roots> {
  for (const folder of folders) {
    if (!(await onDisk(folder, () => stat(folder))).isDirectory()) {
      throw new UserError('bad_request', `--source takes a folder, and ${folder} is a file.`);
    }
  }
  const given = Object.entries(process.env).filter(([name]) => SOURCE_SETTING.test(name));
  const { settings } = readConfig(Object.fromEntries(given), {});
  const checkouts = folders.map((folder) => resolve(folder));
  const roots = await openRoots({ checkouts, revision }, settings, WAIT_MS);
  if (
    revision &&
    !(await Promise.all(checkoutsOf(roots).map((open) => open()))).some((each) => each?.isAtVersion)
  ) {
    const message = `--revision ${revision} is not a commit, tag or branch in ${folders.join(' or ')}. Run "git fetch --tags" there.`;
    throw new UserError('bad_request', message);
  }
  return roots;
}

/** Files carry no version, so each takes that of its instance's nearest metrics page. */
export function commandSource(roots: Roots, digests: Digest[]): AddSource {
  return sourceAdder(roots, ({ afterSnapshotId }) => {
    const shown = digests.find(({ id }) => id === afterSnapshotId);
    return shown && (shown.version || versionBeside(shown, digests));
  });
}

async function versionBeside(
  { instance, at }: Digest,
  digests: Digest[],
): Promise<string | undefined> {
  const [nearest] = digests
    .filter((each) => each.kind === 'metrics' && each.instance === instance)
    .sort((a, b) => Math.abs(a.at - at) - Math.abs(b.at - at));
  // An id is a path, unless the page is in an archive.
  const page = nearest && (await readFile(nearest.id).catch(() => undefined));
  return page && (versionInMetrics(page) ?? versionInExpvar(page));
}
