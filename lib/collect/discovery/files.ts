import { readdir, readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { parse, YAMLError } from 'yaml';
import { isUserError, UserError } from '@/lib/util/errors';
import { readGroups } from './groups';
import type { DiscoveryOptions, Listing } from './options';

function unreadable(path: string): (error: NodeJS.ErrnoException) => never {
  return ({ code }) => {
    const cause = code === 'ENOENT' ? 'there is no such file or folder' : code;
    throw new UserError('bad_request', `Cannot read ${path}: ${cause}.`);
  };
}

export function readTextFile(path: string): Promise<string> {
  return readFile(path, 'utf8').catch(unreadable(path));
}

/** Reads JSON too. The parser's own message quotes the line, which may hold a password. */
export async function readYamlFile(path: string): Promise<unknown> {
  const text = await readTextFile(path);
  try {
    return path.endsWith('.json')
      ? JSON.parse(text)
      : parse(text, { merge: true, logLevel: 'error' });
  } catch (error) {
    const line = error instanceof YAMLError && error.linePos?.[0].line;
    const format = path.endsWith('.json') ? 'JSON' : 'YAML';
    throw new UserError(
      'bad_request',
      `${path} is not valid ${format}${line ? ` at line ${line}` : ''}.`,
    );
  }
}

/** As in Prometheus, the file's name may hold one `*`. */
export async function discoverByFiles(
  pattern: string,
  options: DiscoveryOptions,
): Promise<Listing> {
  const listings: Listing[] = [];
  for (const path of await filesMatching(pattern)) {
    const document = await readYamlFile(path);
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
