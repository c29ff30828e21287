import { STATUS_CODES } from 'node:http';
import { sendOutbound } from '@/lib/platform/outbound';
import type { OutboundRequest } from '@/lib/platform/outbound/options';
import { printable } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';
import { withQuery, type Query } from '@/lib/util/url';
import type { Cluster } from './cluster';
import { runPlugin, type PluginCredentials } from './exec-plugin';

/** So that a token does not lapse on its way. */
const RENEW_EARLY_MS = 10_000;
const LONGEST_QUOTE = 400;
const REFUSAL_BYTES = 65_536;

export class ApiRefusal extends UserError {
  constructor(
    readonly httpStatus: number,
    message: string,
  ) {
    super('target_failed', message);
  }
}

export interface PodRequest extends Pick<OutboundRequest, 'timeoutMs' | 'maxBytes'> {
  namespace?: string;
  query: Query;
  /** Takes a watch's body as it comes. */
  onChunk?: (bytes: Buffer) => void;
}

/** Asks an API server for pods, which is all that Leakscope ever asks of one. */
export class PodClient {
  private signIn?: { key: string; credentials: Promise<PluginCredentials> };

  constructor(
    private readonly findCluster: () => Promise<Cluster>,
    private readonly allowList: string[],
    readonly signal: AbortSignal,
  ) {}

  async get({ namespace, query, onChunk, ...limits }: PodRequest): Promise<Buffer> {
    const cluster = await this.findCluster();
    const { server, tls } = cluster;
    const { token, certificate } = await this.credentialsFor(cluster);
    const path = namespace ? `/api/v1/namespaces/${namespace}/pods` : '/api/v1/pods';
    let refusal = Buffer.alloc(0);
    const take = (bytes: Buffer, code: number): void => {
      if (code === 200) onChunk?.(bytes);
      else if (refusal.length < REFUSAL_BYTES) refusal = Buffer.concat([refusal, bytes]);
    };
    const { status, body, proxyHint } = await sendOutbound(
      { allowList: this.allowList, isNearby: true, tls: { ...tls, ...certificate } },
      {
        url: server.replace(/\/+$/, '') + withQuery(path, query),
        headers: { accept: 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
        followRedirects: false,
        readsErrors: true,
        signal: this.signal,
        onChunk: onChunk && take,
        ...limits,
      },
    );
    if (status === 200) return body;
    if (status === 401) this.signIn = undefined;
    const said = statusMessage(onChunk ? refusal : body);
    if (proxyHint && !said)
      throw new ApiRefusal(status, `The request for pods got ${status}. ${proxyHint}`);
    throw refusalOf(status, said, query.watch ? 'watch' : 'list', namespace);
  }

  private async credentialsFor(cluster: Cluster): Promise<Partial<PluginCredentials>> {
    const { server, token, plugin, tls } = cluster;
    // As with kubectl: nothing secret goes over plain HTTP, and a plugin is the last resort.
    if (!server.startsWith('https:')) return {};
    if (!plugin || token || tls.cert) return { token };
    const key = JSON.stringify([server, plugin]);
    const earlier = this.signIn;
    const known = earlier?.key === key ? await earlier.credentials.catch(() => null) : null;
    if (known && known.expiresAt - RENEW_EARLY_MS > Date.now()) return known;
    // Another namespace's request may have started the plugin in the meantime.
    if (!this.signIn || this.signIn === earlier) {
      this.signIn = { key, credentials: runPlugin(plugin, cluster, this.signal) };
    }
    return this.signIn.credentials;
  }
}

/** Only a Kubernetes Status is quoted, never a page from something else. */
function statusMessage(body: Buffer): string {
  try {
    const { kind, message } = JSON.parse(body.toString()) as Record<string, unknown>;
    return kind === 'Status' && typeof message === 'string' ? message : '';
  } catch {
    return '';
  }
}

export function refusalOf(
  status: number,
  said: string,
  verb: 'list' | 'watch',
  namespace?: string,
): ApiRefusal {
  const where = namespace ? `in the namespace ${namespace}` : 'in all namespaces';
  const quote = said && ` It said: ${printable(said).slice(0, LONGEST_QUOTE).replace(/\.?$/, '.')}`;
  const remedy = namespace ? 'a Role there' : 'a ClusterRole, or name the namespaces';
  const messages: Record<number, string> = {
    401: 'The Kubernetes API did not accept the credentials (401). They may have expired.',
    403: `Leakscope lacks the permission to ${verb} pods ${where}. Grant list and watch on pods with ${remedy}.${quote}`,
  };
  const answer = `${status} ${STATUS_CODES[status] ?? ''}`.trim();
  const other = `The Kubernetes API answered ${answer} when asked to ${verb} pods ${where}.${quote}`;
  return new ApiRefusal(status, messages[status] ?? other);
}
