import { once } from 'node:events';
import { isIP, type Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { Client, type Dispatcher } from 'undici';
import { formatBytes, formatDuration } from '@/lib/util/display';
import { explainFailure, OutboundError, refusalError } from './errors';
import { bareHost, refusalOf } from './guard';
import { systemNetwork, type Network, type TlsOptions } from './network';

const MOST_REDIRECTS = 5;
const HARMLESS_HEADERS = /^(accept|content-type)$/i;

export interface OutboundOptions {
  /** LEAKSCOPE_OUTBOUND_ALLOW. */
  allowList: string[];
  tls?: TlsOptions;
  /** Stands in for the lookup of one name, to reach one of its many addresses. */
  pin?: { host: string; address: string };
  network?: Network;
}

export interface OutboundRequest {
  /** A user and password in it are sent as Basic credentials. */
  url: string | URL;
  method?: 'GET' | 'POST';
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  /** For the whole exchange, lookups and redirects included. 10 s unless told. */
  timeoutMs?: number;
  /** The largest body to accept. Without it, or on a status outside 2xx, the body is not read. */
  maxBytes?: number;
  /** The setting that raises it, for the error to name. */
  maxBytesSetting?: string;
  /** Hears of each piece of the body as it arrives, and may throw a `UserError` to end it. */
  onBytes?: (count: number) => void;
  /** With false, a redirect is the reply. */
  followRedirects?: boolean;
  signal?: AbortSignal;
}

export interface OutboundReply {
  status: number;
  /** With lower-case names. */
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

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
    let isTrusted = true;
    for (let url = first, hops = 0; hops <= MOST_REDIRECTS; hops++) {
      isTrusted &&= url.origin === first.origin;
      const sent = given.filter(([name]) => isTrusted || HARMLESS_HEADERS.test(name));
      const headers = { 'user-agent': 'leakscope', ...Object.fromEntries(sent) };
      const path = url.pathname + url.search;
      const reply = await this.clientFor(url, isTrusted).request({ path, method, headers, body });
      const content = await readBody(reply, request, url.host);
      const location = followRedirects && redirectOf(reply, method);
      if (!location) return { status: reply.statusCode, headers: reply.headers, body: content };
      url = this.redirected(url, location);
    }
    throw new OutboundError('redirect', `${first.host} redirects too many times.`);
  }

  private redirected(from: URL, location: string): URL {
    const to = URL.canParse(location, from) ? new URL(location, from) : null;
    if (to && /^https?:$/.test(to.protocol)) return checkOutboundUrl(to, this.options.allowList);
    throw new OutboundError('redirect', `${from.host} redirects to a URL that is not http(s).`);
  }

  private clientFor(url: URL, isTrusted: boolean): Client {
    const key = `${isTrusted} ${url.origin}`;
    const client =
      this.clients.get(key) ??
      new Client(url.origin, {
        headersTimeout: 0,
        bodyTimeout: 0,
        connect: (_, done) =>
          void this.connect(url, isTrusted).then(
            (socket) => done(null, socket),
            (error: unknown) => done(explainFailure(error, url.host), null),
          ),
      });
    this.clients.set(key, client);
    return client;
  }

  private async connect(url: URL, isTrusted: boolean): Promise<Socket> {
    const { allowList, pin, tls = {}, network = systemNetwork } = this.options;
    const { signal } = this.closing;
    const host = bareHost(url.hostname);
    const known = isIP(host) ? host : pin?.host === host && pin.address;
    const found = known ? [known] : await network.resolve(host);
    const addresses = found.filter((address) => !refusalOf(host, address, allowList));
    if (addresses.length === 0) {
      throw refusalError(refusalOf(host, found[0] ?? '', allowList) ?? 'forbidden', host);
    }
    signal.throwIfAborted();
    const isTls = url.protocol === 'https:';
    const socket = network.dial({
      host,
      addresses,
      port: Number(url.port) || (isTls ? 443 : 80),
      // A client certificate is a credential too.
      tls: isTls ? (isTrusted ? tls : { ca: tls.ca }) : undefined,
    });
    try {
      await once(socket, isTls ? 'secureConnect' : 'connect', { signal });
      return socket;
    } catch (error) {
      socket.destroy();
      throw error;
    }
  }
}

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

function basicHeader({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  return { authorization: basicAuthorization(unescape(username), unescape(password)) };
}

/** A POST that became a GET would be answered, but not delivered. */
function redirectOf({ statusCode, headers }: Dispatcher.ResponseData, method: string): string {
  const statuses = method === 'GET' ? [301, 302, 303, 307, 308] : [307, 308];
  return statuses.includes(statusCode) ? ([headers.location].flat()[0] ?? '') : '';
}

async function readBody(
  { statusCode, headers, body }: Dispatcher.ResponseData,
  { maxBytes, maxBytesSetting, onBytes }: OutboundRequest,
  host: string,
): Promise<Buffer> {
  const discard = (): void => void body.on('error', () => undefined).destroy();
  if (!maxBytes || statusCode >= 300) {
    discard();
    return Buffer.alloc(0);
  }
  const advice = maxBytesSetting ? ` Raise ${maxBytesSetting} to take it.` : '';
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
