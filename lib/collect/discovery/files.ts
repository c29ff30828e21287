import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { isUserError, UserError } from '@/lib/util/errors';
import { readDocuments, unreadable } from '../documents';
import { readGroups } from './groups';
import type { DiscoveryOptions, DiscoveredList } from './options';

/** As in Prometheus, the file's name may hold one `*`. */
export async function discoverByFiles(
  pattern: string,
  options: DiscoveryOptions,
): Promise<DiscoveredList> {
  const listings: DiscoveredList[] = [];
  for (const path of await filesMatching(pattern)) {
    const [document, ...more] = await readDocuments(path);
    if (more.length > 0) {
      listings.push({ found: [], problems: [`${path}: only its first YAML document is read.`] });
    }
    try {
      listings.push(readGroups(document, options));
    } catch (error) {
      throw isUserError(error) ? new UserError(error.code, `${path}: ${error.message}`) : error;
    }
  }
  return {
    found: listings.flatMap(({ found }) => found),
    problems: listings.flatMap(({ problems }) => problems),
  };
}

async function filesMatching(pattern: string): Promise<string[]> {
  const [start, end] = basename(pattern).split('*');
  if (end === undefined) return [pattern];
  const folder = dirname(pattern);
  // Editors and Kubernetes keep their own files under names that start with a dot.
  return (await readdir(folder).catch(unreadable(folder)))
    .filter((name) => name.startsWith(start) && name.endsWith(end) && !name.startsWith('.'))
    .sort()
    .map((name) => join(folder, name));
}
