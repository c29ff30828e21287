import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import type { Host } from '../places/place';
import { guarded, joinPath, MAX_FILE_BYTES } from '../trees/tree';
import type { Fetch } from './downloads';

export const HOST_KINDS = ['github', 'gitlab'] as const;

export interface Repository {
  kind: (typeof HOST_KINDS)[number];
  /** Its web address, as `https://github.com/acme/api`. */
  url: string;
  /** The service's folder in it. */
  folder: string;
  /** It is opened for each request, so that a lost key fails the request and not the verdict. */
  token?: () => string;
}

/** The requests of one host's API, below the address of a repository. */
interface Api {
  name: string;
  base(web: URL, project: string): string;
  commit(name: string): { path: string; accept?: string };
  hashIn(body: string): unknown;
  file(path: string, commit: string): { path: string; accept?: string };
  folder(path: string, commit: string): { path: string };
}

const escape = encodeURIComponent;
const escapePath = (path: string): string => path.split('/').map(escape).join('/');
const named = z.array(z.object({ name: z.string() }));

const APIS: Record<Repository['kind'], Api> = {
  github: {
    name: 'GitHub',
    base: ({ host, origin }, project) =>
      `${host === 'github.com' ? 'https://api.github.com' : `${origin}/api/v3`}/repos/${project}`,
    commit: (name) => ({ path: `commits/${escape(name)}`, accept: 'application/vnd.github.sha' }),
    hashIn: (body) => body.trim(),
    file: (path, commit) => ({
      path: `contents/${escapePath(path)}?ref=${commit}`,
      accept: 'application/vnd.github.raw+json',
    }),
    folder: (path, commit) => ({ path: `contents/${escapePath(path)}?ref=${commit}` }),
  },
  gitlab: {
    name: 'GitLab',
    base: ({ origin }, project) => `${origin}/api/v4/projects/${escape(project)}/repository`,
    commit: (name) => ({ path: `commits/${escape(name)}?stats=false` }),
    hashIn: (body) => z.object({ id: z.string() }).safeParse(parseJson(body)).data?.id,
    file: (path, commit) => ({ path: `files/${escape(path)}/raw?ref=${commit}` }),
    folder: (path, commit) => ({ path: `tree?path=${escape(path)}&ref=${commit}&per_page=100` }),
  },
};

function parseJson(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

export function hostOf({ kind, url, folder, token }: Repository, fetch: Fetch): Host {
  const api = APIS[kind];
  const web = new URL(url);
  const project = web.pathname.replace(/^\/|(\.git)?\/*$/g, '');
  const strange = (): UserError =>
    new UserError('target_failed', `${web.host} does not look like a ${api.name} server.`);

  async function get(
    request: { path: string; accept?: string },
    isFixed: boolean,
  ): Promise<string | null> {
    const { path, accept = 'application/json' } = request;
    const headers = { accept, ...(token && { authorization: `Bearer ${token()}` }) };
    const download = { url: `${api.base(web, project)}/${path}`, headers, isFixed };
    return (await fetch({ ...download, maxBytes: MAX_FILE_BYTES }))?.toString() ?? null;
  }

  return {
    name: api.name,
    async resolveCommit(name = 'HEAD') {
      if (!/^\w[\w.+/-]*$/.test(name) || name.includes('..')) return undefined;
      const body = await get(api.commit(name), /^[\da-f]{12,}$/.test(name));
      // Both hosts answer for a private repository as for one that does not exist.
      if (body === null && name === 'HEAD') {
        const message = `${web.host} has no repository ${project}, or the token may not read it.`;
        throw new UserError('target_failed', message);
      }
      if (body === null) return undefined;
      const hash = api.hashIn(body);
      if (typeof hash !== 'string' || !/^[\da-f]{40,64}$/.test(hash)) throw strange();
      return hash;
    },
    treeAt: (commit, name) =>
      guarded({
        name,
        read: (path) => get(api.file(joinPath(folder, path), commit), true),
        async list(path) {
          const body = await get(api.folder(joinPath(folder, path), commit), true);
          const entries = named.safeParse(parseJson(body ?? '[]')).data;
          if (!entries) throw strange();
          return entries.map((entry) => entry.name);
        },
      }),
  };
}
