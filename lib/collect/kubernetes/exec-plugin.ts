import { execFile } from 'node:child_process';
import { z } from 'zod';
import { formatDuration } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';
import type { Cluster, ExecPlugin } from './cluster';

const TIMEOUT_MS = 60_000;
/** The server's own secrets are no business of a plugin. */
const OWN_SETTING = /^(LEAKSCOPE_|DATABASE_URL$)/;

const outputSchema = z.object({
  status: z.object({
    token: z.string().nullish(),
    clientCertificateData: z.string().nullish(),
    clientKeyData: z.string().nullish(),
    expirationTimestamp: z.string().nullish(),
  }),
});

export interface PluginCredentials {
  token?: string;
  certificate?: { cert: string; key: string };
  expiresAt: number;
}

/** What it prints is never quoted. As with kubectl, its standard error goes to ours. */
export async function runPlugin(
  plugin: ExecPlugin,
  cluster: Cluster,
  signal: AbortSignal,
): Promise<PluginCredentials> {
  const { command, args } = plugin;
  const failure = (what: string): UserError =>
    new UserError('target_failed', `The kubeconfig's credential plugin ${command} ${what}.`);
  if (plugin.needsTerminal) throw failure('needs a terminal (interactiveMode: Always)');
  const inherited = Object.entries(process.env).filter(([name]) => !OWN_SETTING.test(name));
  const env = {
    ...(Object.fromEntries(inherited) as NodeJS.ProcessEnv),
    ...plugin.env,
    KUBERNETES_EXEC_INFO: execInfo(plugin, cluster),
  };
  const output = await new Promise<string>((resolve, reject) => {
    const options = { env, signal, timeout: TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
    const child = execFile(command, args, options, (error, stdout) => {
      if (!error) resolve(stdout);
      else if (error.code === 'ENOENT')
        reject(failure("is not installed, or not on the server's PATH"));
      else if (error.killed) reject(failure(`did not end within ${formatDuration(TIMEOUT_MS)}`));
      else
        reject(failure(`failed (${error.code ?? error.signal}). The server's log has its message`));
    });
    child.stdin?.end();
    child.stderr?.on('data', (chunk: Buffer) => process.stderr.write(chunk));
  });
  const credentials = readOutput(output);
  if (!credentials) throw failure('printed no ExecCredential with a token or a certificate');
  return credentials;
}

function execInfo({ apiVersion, wantsCluster }: ExecPlugin, { server, tls }: Cluster): string {
  const cluster = {
    server,
    'tls-server-name': tls.serverName,
    'insecure-skip-tls-verify': tls.insecureSkipVerify || undefined,
    'certificate-authority-data': tls.ca && Buffer.from(tls.ca).toString('base64'),
  };
  const spec = { interactive: false, ...(wantsCluster && { cluster }) };
  return JSON.stringify({ kind: 'ExecCredential', apiVersion, spec });
}

function readOutput(output: string): PluginCredentials | null {
  try {
    const { status } = outputSchema.parse(JSON.parse(output));
    const { token, clientCertificateData: cert, clientKeyData: key } = status;
    const certificate = cert && key ? { cert, key } : undefined;
    const expiresAt = Date.parse(status.expirationTimestamp ?? '') || Infinity;
    return token || certificate ? { token: token || undefined, certificate, expiresAt } : null;
  } catch {
    return null;
  }
}
