import { Readable } from 'node:stream';
import { Outbound } from '@/lib/platform/outbound';
import { OutboundError } from '@/lib/platform/outbound/errors';

/** Far above any segment, which is closed at 8 MiB plus one snapshot. */
const MOST_REPLY_BYTES = 512 * 1024 * 1024;

const MOST_IDLE_CONNECTIONS = 8;

/** For the client's own requests, which exchange a web identity for credentials. */
const USUAL_TIMEOUT_MS = 15_000;

interface SignedRequest {
  method: string;
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  query?: Record<string, string | string[] | null>;
  headers: Record<string, string>;
  body?: string | Uint8Array;
}

interface ClientReply {
  response: { statusCode: number; headers: Record<string, string>; body: Readable };
}

/** Carries the S3 client's requests as every other outbound request goes: guarded, and by the proxy. */
export class Transport {
  private readonly idle: Outbound[] = [];

  constructor(private readonly allowList: string[]) {}

  async handle(
    request: SignedRequest,
    options: { abortSignal?: object; requestTimeout?: number } = {},
  ): Promise<ClientReply> {
    const outbound = this.idle.pop() ?? new Outbound({ allowList: this.allowList });
    try {
      const { status, headers, body, proxyHint } = await outbound.send({
        url: urlOf(request),
        method: request.method as 'GET' | 'PUT' | 'POST',
        headers: request.headers,
        body: request.body,
        timeoutMs: options.requestTimeout ?? USUAL_TIMEOUT_MS,
        signal: options.abortSignal as AbortSignal | undefined,
        maxBytes: MOST_REPLY_BYTES,
        readsErrors: true,
        followRedirects: false,
      });
      if (proxyHint && status >= 502 && status <= 504) {
        throw new OutboundError('status', `${request.hostname} answered ${status}. ${proxyHint}`);
      }
      const texts = Object.entries(headers).map(([name, value]) => [name, String(value)]);
      const response = { headers: Object.fromEntries(texts), body: Readable.from([body]) };
      return { response: { statusCode: status, ...response } };
    } finally {
      if (this.idle.length < MOST_IDLE_CONNECTIONS) this.idle.push(outbound);
      else outbound.close();
    }
  }

  destroy(): void {
    for (const outbound of this.idle.splice(0)) outbound.close();
  }
}

function urlOf({ protocol, hostname, port, path, query = {} }: SignedRequest): string {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value ?? ''].map(encodeURIComponent).join('=')),
  );
  const search = pairs.length > 0 ? `?${pairs.join('&')}` : '';
  return `${protocol}//${hostname}${port ? `:${port}` : ''}${path}${search}`;
}
