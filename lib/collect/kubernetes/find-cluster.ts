import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { UserError } from '@/lib/util/errors';
import { readTextFile } from '../documents';
import { hostAndPort } from '../polling/address';
import type { Cluster } from './cluster';
import { readKubeconfig } from './kubeconfig';
import type { PodSelection } from './selection';

export interface Surroundings {
  env: Record<string, string | undefined>;
  home: string;
  /** Where the kubelet mounts the pod's service account. */
  accountFolder: string;
}

function ownSurroundings(): Surroundings {
  const accountFolder = '/var/run/secrets/kubernetes.io/serviceaccount';
  return { env: process.env, home: homedir(), accountFolder };
}

/** Reads the files afresh at each call, for tokens and certificates are rotated in place. */
export async function findCluster(
  { kubeconfig, context }: PodSelection,
  { env, home, accountFolder }: Surroundings = ownSurroundings(),
): Promise<Cluster> {
  if (kubeconfig) return readKubeconfig([kubeconfig], context);
  const { KUBECONFIG, KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port } = env;
  if (host && !KUBECONFIG && !context) {
    return {
      server: `https://${hostAndPort(host, port || 443)}`,
      token: (await readTextFile(join(accountFolder, 'token'))).trim(),
      tls: { ca: await readTextFile(join(accountFolder, 'ca.crt')) },
    };
  }
  const listed = KUBECONFIG ? KUBECONFIG.split(delimiter) : [join(home, '.kube', 'config')];
  const paths = listed.filter((path) => existsSync(path));
  if (paths.length > 0) return readKubeconfig(paths, context);
  throw new UserError(
    'bad_request',
    `There is no kubeconfig at ${listed.join(' or ')}. Set KUBECONFIG for the server, or run it in the cluster${context ? ' with no context' : ''}.`,
  );
}
