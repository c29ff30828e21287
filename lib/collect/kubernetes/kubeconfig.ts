import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { readDocument, readTextFile } from '../documents';
import type { Cluster } from './cluster';

const text = z.string().nullish();
const flag = z.stringbool().nullish();

const clusterSchema = z.object({
  server: text,
  'certificate-authority': text,
  'certificate-authority-data': text,
  'insecure-skip-tls-verify': flag,
  'tls-server-name': text,
  'proxy-url': text,
});

const userSchema = z.object({
  token: text,
  tokenFile: text,
  'client-certificate': text,
  'client-certificate-data': text,
  'client-key': text,
  'client-key-data': text,
  exec: z
    .object({
      apiVersion: z.string(),
      command: z.string(),
      args: z.array(z.string()).nullish(),
      env: z.array(z.object({ name: z.string(), value: z.string() })).nullish(),
      provideClusterInfo: flag,
      interactiveMode: text,
    })
    .nullish(),
  'auth-provider': z.unknown().optional(),
  as: text,
  username: text,
});

const contextSchema = z.object({ cluster: text, user: text });
const named = z.object({ name: z.string() });

const fileSchema = z.object({
  'current-context': text,
  clusters: z.array(named.extend({ cluster: clusterSchema })).nullish(),
  users: z.array(named.extend({ user: userSchema.nullish() })).nullish(),
  contexts: z.array(named.extend({ context: contextSchema })).nullish(),
});

type Kubeconfig = z.output<typeof fileSchema> & { folder: string };

function invalid(message: string): never {
  throw new UserError('bad_request', message);
}

async function readFile(path: string): Promise<Kubeconfig> {
  const parsed = fileSchema.safeParse((await readDocument(path)) ?? {});
  if (parsed.success) return { ...parsed.data, folder: dirname(resolve(path)) };
  const field = parsed.error.issues[0].path.join('.');
  return invalid(`${path} is not a kubeconfig${field && `: check ${field}`}.`);
}

/** As with kubectl, the first file to set a name wins, and a path is relative to its own file. */
export async function readKubeconfig(paths: string[], wanted?: string): Promise<Cluster> {
  const files = await Promise.all(paths.map(readFile));
  function find<T extends { name: string }>(
    what: string,
    name: string | null | undefined,
    listOf: (file: Kubeconfig) => T[] | null | undefined,
  ): T & { folder: string } {
    const all = files.flatMap((file) =>
      (listOf(file) ?? []).map((entry) => ({ ...entry, folder: file.folder })),
    );
    const known = [...new Set(all.map((entry) => entry.name))].join(', ') || 'none';
    const lack = name ? `no ${what} "${name}"` : `no ${what} chosen`;
    return (
      all.find((entry) => entry.name === name) ??
      invalid(`${paths.join(' with ')} has ${lack}. Its ${what}s are: ${known}.`)
    );
  }

  const current = wanted || files.map((file) => file['current-context']).find(Boolean);
  const { name, context } = find('context', current, (file) => file.contexts);
  const { cluster, folder } = find('cluster', context.cluster, (file) => file.clusters);
  const owner = context.user ? find('user', context.user, (file) => file.users) : undefined;
  const [user, userFolder] = [owner?.user ?? {}, owner?.folder ?? folder];
  const { exec } = user;

  // Ignoring one of these would act as someone else, or go by a way that was not meant.
  const [unsupported] = [
    ...(['auth-provider', 'as', 'username'] as const).filter((field) => user[field]),
    ...(cluster['proxy-url'] ? ['proxy-url'] : []),
  ];
  if (unsupported) {
    const instead =
      unsupported === 'proxy-url'
        ? 'Remove it and set HTTPS_PROXY'
        : 'Use a token, a client certificate or an exec plugin';
    invalid(`The context "${name}" uses ${unsupported}, which is not supported. ${instead}.`);
  }
  const server = cluster.server || invalid(`The cluster "${context.cluster}" has no server.`);
  return {
    context: name,
    server: server.includes('://') ? server : `https://${server}`,
    tls: {
      ca: await pem(
        cluster['certificate-authority-data'],
        cluster['certificate-authority'],
        folder,
      ),
      cert: await pem(user['client-certificate-data'], user['client-certificate'], userFolder),
      key: await pem(user['client-key-data'], user['client-key'], userFolder),
      serverName: cluster['tls-server-name'] || undefined,
      insecureSkipVerify: !!cluster['insecure-skip-tls-verify'],
    },
    token: user.tokenFile
      ? (await readTextFile(resolve(userFolder, user.tokenFile))).trim()
      : user.token || undefined,
    plugin: exec
      ? {
          apiVersion: exec.apiVersion,
          command: /[/\\]/.test(exec.command) ? resolve(userFolder, exec.command) : exec.command,
          args: exec.args ?? [],
          env: Object.fromEntries((exec.env ?? []).map(({ name, value }) => [name, value])),
          wantsCluster: !!exec.provideClusterInfo,
          needsTerminal: exec.interactiveMode === 'Always',
        }
      : undefined,
  };
}

async function pem(
  data: string | null | undefined,
  path: string | null | undefined,
  folder: string,
): Promise<string | undefined> {
  if (data) return Buffer.from(data, 'base64').toString();
  return path ? readTextFile(resolve(folder, path)) : undefined;
}
