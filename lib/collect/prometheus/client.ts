import { STATUS_CODES } from 'node:http';
import { Outbound, type OutboundReply } from '@/lib/platform/outbound';
import { isOutboundError } from '@/lib/platform/outbound/errors';
import { UserError } from '@/lib/util/errors';
import { credentialHeaders, type Credentials } from '../polling/credentials';
import type { QuerySteps } from './plan';
import { errorIn } from './reply';

const TIMEOUT_MS = 30_000;
/** Several times what a read of the usual size gives. A larger reply is asked for in halves. */
const MOST_REPLY_BYTES = 32 * 1024 * 1024;

/** How Prometheus, Thanos, Mimir and VictoriaMetrics say that a smaller query would pass. */
const OVER_LIMIT =
  /too many samples|exceed|limit|maximum|timed? ?out|deadline|resource ?exhausted|too (large|big)/i;

export type SourceCredentials = Credentials & { tenant?: string };

export interface PrometheusAddress {
  url: string;
  credentials: SourceCredentials;
}

/** A query that failed, and what may help. */
export class QueryError extends UserError {
  constructor(
    message: string,
    readonly remedy: { askForLess?: boolean; waitMs?: number } = {},
  ) {
    super('target_failed', message);
  }
}

/** Range queries, one at a time, on one connection until `close`. */
export class PrometheusClient {
  private readonly outbound: Outbound;

  constructor(
    private readonly address: PrometheusAddress,
    allowList: string[],
    private readonly signal?: AbortSignal,
  ) {
    const { ca, cert, key } = address.credentials;
    this.outbound = new Outbound({ allowList, tls: { ca, cert, key }, isNearby: true });
  }

  async queryRange(query: string, { from, to, stepMs }: QuerySteps): Promise<Uint8Array> {
    const { url, credentials } = this.address;
    const [start, end, step] = [from, to, stepMs].map((ms) => `${ms / 1000}`);
    const reply = await this.outbound
      .send({
        url: `${url}/api/v1/query_range${credentials.query ? `?${credentials.query}` : ''}`,
        // A list of pods is too long for a URL.
        method: 'POST',
        headers: {
          ...credentialHeaders(credentials),
          ...(credentials.tenant && { 'x-scope-orgid': credentials.tenant }),
          'content-type': 'application/x-www-form-urlencoded',
        },
        body: new URLSearchParams({ query, start, end, step }).toString(),
        timeoutMs: TIMEOUT_MS,
        maxBytes: MOST_REPLY_BYTES,
        readsErrors: true,
        signal: this.signal,
      })
      .catch((error: unknown) => {
        if (!isOutboundError(error) || !/^(too-large|timeout)$/.test(error.reason)) throw error;
        throw new QueryError(error.message, { askForLess: true });
      });
    if (reply.status !== 200) throw refusalIn(reply, new URL(url).host);
    return reply.body;
  }

  close(): void {
    this.outbound.close();
  }
}

function refusalIn({ status, headers, body, proxyHint }: OutboundReply, host: string): QueryError {
  const said = errorIn(body);
  const answer = `${host} answered ${status} ${STATUS_CODES[status] ?? ''}`.trim();
  const message = said
    ? `${answer}: "${said}".`
    : `${answer}.${proxyHint ? ` ${proxyHint}` : adviceFor(status)}`;
  const retryAfter = String(headers['retry-after']);
  const waitMs = Number(retryAfter) * 1000 || Date.parse(retryAfter) - Date.now() || undefined;
  const isTooMuch = status === 413 || status === 504 || OVER_LIMIT.test(said ?? '');
  // Smaller queries are more queries, which is the opposite of what a 429 asks for.
  return new QueryError(message, { askForLess: isTooMuch && status !== 429, waitMs });
}

function adviceFor(status: number): string {
  if (status === 401 || status === 403) {
    return ' Check the credentials. Mimir also needs a tenant.';
  }
  if (status === 404 || status === 405) {
    return ' Give the base URL, which is the part before /api/v1/query_range. For Mimir, it ends in /prometheus.';
  }
  return status >= 300 && status < 400 ? ' Give the URL that it redirects to.' : '';
}
