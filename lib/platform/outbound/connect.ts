import { once } from 'node:events';
import { STATUS_CODES } from 'node:http';
import { isIP, type Socket } from 'node:net';
import { Client } from 'undici';
import { basicHeader } from './credentials';
import { explainFailure, OutboundError, refusalError } from './errors';
import { bareHost, refusalOf } from './guard';
import { startTls, systemNetwork, type TlsOptions } from './network';
import type { OutboundOptions } from './options';
import { portOf } from './proxy-rules';

/** A long upload or watch must not wait as long for a host that drops its packets. */
const CONNECT_MS = 30_000;

export interface Connecting extends OutboundOptions {
  signal: AbortSignal;
}

/** Sends its requests over the sockets that `connect` opens. */
export function clientOver(url: URL, connect: () => Promise<Socket>): Client {
  return new Client(url.origin, {
    headersTimeout: 0,
    bodyTimeout: 0,
    connect: (_, done) =>
      void connect().then(
        (socket) => done(null, socket),
        (error: unknown) => done(explainFailure(error, url.host), null),
      ),
  });
}

/** To an address of `url` that the guard has passed. */
export async function connectDirectly(url: URL, options: Connecting): Promise<Socket> {
  const { allowList, pin, network = systemNetwork } = options;
  const host = bareHost(url.hostname);
  const known = isIP(host) ? host : pin?.host === host && pin.address;
  const found = known ? [known] : await network.resolve(host);
  const addresses = found.filter((address) => !refusalOf(host, address, allowList));
  if (addresses.length === 0) {
    throw refusalError(refusalOf(host, found[0] ?? '', allowList) ?? 'forbidden', host);
  }
  return dial(url, addresses, options);
}

/** The operator chose the proxy, so the guard does not apply to its own address. */
export async function connectToProxy(proxy: URL, options: Connecting): Promise<Socket> {
  const { network = systemNetwork } = options;
  const host = bareHost(proxy.hostname);
  try {
    const addresses = isIP(host) ? [host] : await network.resolve(host);
    return await dial(proxy, addresses, { ...options, tls: {} });
  } catch (error) {
    throw proxyFailure(error, proxy);
  }
}

/** TLS to `url` inside a CONNECT tunnel, so that the proxy sees only the host and the port. */
export async function connectThrough(proxy: URL, url: URL, options: Connecting): Promise<Socket> {
  const { pin, tls = {}, signal } = options;
  const client = clientOver(proxy, () => connectToProxy(proxy, options));
  const path = `${proxiedHost(url, pin)}:${portOf(url)}`;
  const headers = { host: path, 'user-agent': 'leakscope', ...proxyCredentials(proxy) };
  const end = (): void => void client.destroy();
  signal.addEventListener('abort', end);
  const { statusCode, socket } = await client
    .connect({ path, headers })
    .catch((error: unknown) => Promise.reject(proxyFailure(error, proxy)))
    .finally(() => signal.removeEventListener('abort', end));
  void client.close();
  if (statusCode >= 300) {
    socket.on('error', () => undefined).destroy();
    throw proxyRefusal(proxy, statusCode);
  }
  return opened(startTls(socket as Socket, bareHost(url.hostname), tls), 'secureConnect', signal);
}

/** The host to ask a proxy for, as a URL has it. */
export function proxiedHost(url: URL, pin: OutboundOptions['pin']): string {
  if (pin?.host !== bareHost(url.hostname)) return url.hostname;
  return isIP(pin.address) === 6 ? `[${pin.address}]` : pin.address;
}

export function proxyCredentials(proxy: URL): Record<string, string> {
  const { authorization } = basicHeader(proxy);
  return authorization ? { 'proxy-authorization': authorization } : {};
}

/** It names no destination, for some services put a webhook's secret in its host name. */
export function proxyRefusal(proxy: URL, status: number): OutboundError {
  const advice =
    status === 401 || status === 407
      ? "Put a user and password that it accepts in the proxy's URL."
      : 'If this host must be reached directly, add it to NO_PROXY.';
  const answer = `${status} ${STATUS_CODES[status] ?? ''}`.trim();
  return new OutboundError('proxy', `The proxy ${proxy.host} answered ${answer}. ${advice}`);
}

function proxyFailure(error: unknown, proxy: URL): OutboundError {
  const { message } = explainFailure(error, `The proxy ${proxy.host}`);
  return new OutboundError('proxy', message.replace('to The proxy', 'to the proxy'));
}

function dial(url: URL, addresses: string[], options: Connecting): Promise<Socket> {
  const { network = systemNetwork, signal } = options;
  signal.throwIfAborted();
  const tls: TlsOptions | undefined = url.protocol === 'https:' ? (options.tls ?? {}) : undefined;
  const socket = network.dial({ host: bareHost(url.hostname), addresses, port: portOf(url), tls });
  return opened(socket, tls ? 'secureConnect' : 'connect', signal);
}

async function opened(socket: Socket, event: string, signal: AbortSignal): Promise<Socket> {
  const timer = setTimeout(
    () => socket.destroy(Object.assign(new Error('Too slow'), { code: 'ETIMEDOUT' })),
    CONNECT_MS,
  );
  try {
    await once(socket, event, { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
