import { isIP } from 'node:net';
import type { Client, Dispatcher } from 'undici';
import { formatBytes, formatDuration } from '@/lib/util/display';
import { clientOver, connectDirectly, connectThrough, connectToProxy } from './connect';
import { proxiedHost, proxyCredentials, proxyRefusal, type Connecting } from './connect';
import { basicHeader } from './credentials';
import { explainFailure, OutboundError, refusalError } from './errors';
import { bareHost, refusalOf } from './guard';
import type { OutboundOptions, OutboundReply, OutboundRequest } from './options';
import { chooseProxy } from './proxy-choice';

export { basicAuthorization } from './credentials';
export type { OutboundOptions, OutboundReply, OutboundRequest };

const MOST_REDIRECTS = 5;
const HARMLESS_HEADERS = /^(accept|content-type)$/i;

/** Throws unless `url` is http(s) and, where its host is an address, one that may be reached. */
export function checkOutboundUrl(url: string | URL, allowList: string[]): URL {
  const parsed = URL.canParse(url) ? new URL(url) : null;
  if (!parsed || !/^https?:$/.test(parsed.protocol)) {
    throw new OutboundError('bad-url', 'The URL must start with http:// or https://.');
  }
  const host = bareHost(parsed.hostname);
  const refusal = isIP(host) ? refusalOf(host, host, allowList) : null;
  if (refusal) throw refusalError(refusal, host);
  return parsed;
}

/** One request, on a connection of its own. Any status is a reply; the rest is an `OutboundError`. */
export async function sendOutbound(
  options: OutboundOptions,
  request: OutboundRequest,
): Promise<OutboundReply> {
  const outbound = new Outbound(options);
  try {
    return await outbound.send(request);
  } finally {
    outbound.close();
  }
}

/** Guarded requests, one at a time, that share their connections until `close`. */
export class Outbound {
  private readonly clients = new Map<string, Client>();
  private closing = new AbortController();

  constructor(private readonly options: OutboundOptions) {}

  async send(request: OutboundRequest): Promise<OutboundReply> {
    const { timeoutMs = 10_000, signal } = request;
    const url = checkOutboundUrl(request.url, this.options.allowList);
    signal?.throwIfAborted();
    let isLate = false;
    const cancel = (): void => this.close();
    const timer = setTimeout(() => {
      isLate = true;
      cancel();
    }, timeoutMs);
    signal?.addEventListener('abort', cancel);
    try {
      return await this.follow(url, request);
    } catch (error) {
      signal?.throwIfAborted();
      if (!isLate) throw explainFailure(error, url.host);
      const wait = formatDuration(timeoutMs);
      throw new OutboundError('timeout', `${url.host} did not answer within ${wait}.`);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Ends every connection, and any request that is on one. */
  close(): void {
    for (const client of this.clients.values()) void client.destroy();
    this.clients.clear();
    this.closing.abort();
    this.closing = new AbortController();
  }

  private async follow(first: URL, request: OutboundRequest): Promise<OutboundReply> {
    const { method = 'GET', body, followRedirects = true } = request;
    const given = Object.entries({ ...basicHeader(first), ...request.headers });
    const closing = this.closing.signal;
    let isTrusted = true;
    for (let url = first, hops = 0; hops <= MOST_REDIRECTS; hops++) {
      isTrusted &&= url.origin === first.origin;
      const sent = given.filter(([name]) => isTrusted || HARMLESS_HEADERS.test(name));
      const headers = { 'user-agent': 'leakscope', ...Object.fromEntries(sent) };
      const proxy = await chooseProxy(url, this.options, closing);
      closing.throwIfAborted();
      // A proxy tunnels TLS, but makes a plain request itself, from the whole URL.
      const relay = url.protocol === 'http:' ? proxy : null;
      const reply = await this.clientFor(url, isTrusted, proxy).request({
        method,
        body,
        // Some proxies close the connection after each reply, and do not say so.
        ...(relay && { reset: true }),
        path: (relay ? this.relayedOrigin(url) : '') + url.pathname + url.search,
        headers: relay ? { host: url.host, ...headers, ...proxyCredentials(relay) } : headers,
      });
      const { statusCode: status } = reply;
      const content = await readBody(reply, method === 'HEAD' ? {} : request, url.host);
      if (relay && status === 407) throw proxyRefusal(relay, status);
      const location = followRedirects && redirectOf(reply, method);
      const hint = relay && {
        proxyHint: `The answer may have come from the proxy ${relay.host}. To bypass the proxy, add the host to NO_PROXY.`,
      };
      if (!location) return { status, headers: reply.headers, body: content, ...hint };
      url = this.redirected(url, location);
    }
    throw new OutboundError('redirect', `${first.host} redirects too many times.`);
  }

  private redirected(from: URL, location: string): URL {
    const to = URL.canParse(location, from) ? new URL(location, from) : null;
    if (to && /^https?:$/.test(to.protocol)) return checkOutboundUrl(to, this.options.allowList);
    throw new OutboundError('redirect', `${from.host} redirects to a URL that is not http(s).`);
  }

  private relayedOrigin(url: URL): string {
    return `http://${proxiedHost(url, this.options.pin)}${url.port && `:${url.port}`}`;
  }

  private clientFor(url: URL, isTrusted: boolean, proxy: URL | null): Client {
    const key = `${isTrusted} ${url.origin} ${!!proxy}`;
    const { tls = {} } = this.options;
    const options: Connecting = {
      ...this.options,
      // A client certificate is a credential too.
      tls: isTrusted ? tls : { ca: tls.ca },
      signal: this.closing.signal,
    };
    const client =
      this.clients.get(key) ??
      clientOver(url, () => {
        if (!proxy) return connectDirectly(url, options);
        const isTls = url.protocol === 'https:';
        return isTls ? connectThrough(proxy, url, options) : connectToProxy(proxy, options);
      });
    this.clients.set(key, client);
    return client;
  }
}

/** A POST that became a GET would be answered, but not delivered. */
function redirectOf({ statusCode, headers }: Dispatcher.ResponseData, method: string): string {
  const statuses = method === 'GET' ? [301, 302, 303, 307, 308] : [307, 308];
  return statuses.includes(statusCode) ? ([headers.location].flat()[0] ?? '') : '';
}

async function readBody(
  { statusCode, headers, body }: Dispatcher.ResponseData,
  { maxBytes, maxBytesSetting, readsErrors, onBytes, onChunk }: Partial<OutboundRequest>,
  host: string,
): Promise<Buffer> {
  const discard = (): void => void body.on('error', () => undefined).destroy();
  const isWanted = statusCode < 300 || (readsErrors && statusCode >= 400);
  if (isWanted && onChunk) {
    for await (const chunk of body as AsyncIterable<Buffer>) await onChunk(chunk, statusCode);
    return Buffer.alloc(0);
  }
  if (!maxBytes || !isWanted) {
    discard();
    return Buffer.alloc(0);
  }
  const advice = maxBytesSetting ? ` Raise ${maxBytesSetting} to accept it.` : '';
  const tooLarge = (): OutboundError =>
    new OutboundError(
      'too-large',
      `${host} sent more than the limit of ${formatBytes(maxBytes)}.${advice}`,
    );
  if (Number(headers['content-length']) > maxBytes) {
    discard();
    throw tooLarge();
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    onBytes?.(chunk.length);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}
