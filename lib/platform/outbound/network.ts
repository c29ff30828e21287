import { lookup, resolveSrv } from 'node:dns/promises';
import { connect, isIP, type LookupFunction, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';

/** PEM text, but for `serverName`: the name that the certificate must carry. */
export interface TlsOptions {
  ca?: string;
  cert?: string;
  key?: string;
  serverName?: string;
  insecureSkipVerify?: boolean;
}

export interface Dial {
  host: string;
  port: number;
  /** What the guard has passed. The host's name is not looked up again. */
  addresses: string[];
  /** Absent for plain HTTP. */
  tls?: TlsOptions;
}

/** All that outbound code asks of the network, so that a test can stand in for it. */
export interface Network {
  resolve(host: string): Promise<string[]>;
  resolveSrv(name: string): Promise<{ name: string; port: number }[]>;
  dial(to: Dial): Socket;
  /** Holds the proxy's variables. Without it, nothing is proxied. */
  environment?: Record<string, string | undefined>;
}

/** A lookup holds one of Node's few helper threads and cannot be cancelled, so callers share it. */
const lookups = new Map<string, Promise<string[]>>();

function resolve(host: string): Promise<string[]> {
  let pending = lookups.get(host);
  if (!pending) {
    pending = lookup(host, { all: true })
      .then((found) => [...new Set(found.map(({ address }) => address))])
      .finally(() => lookups.delete(host));
    lookups.set(host, pending);
  }
  return pending;
}

function dial({ host, port, addresses, tls }: Dial): Socket {
  const found = addresses.map((address) => ({ address, family: isIP(address) }));
  const checkedOnly: LookupFunction = (_host, _options, done) =>
    process.nextTick(done, null, found);
  const options = { host, port, lookup: checkedOnly, autoSelectFamily: true, noDelay: true };
  return tls ? connectTls({ ...options, ...handshake(host, tls) }) : connect(options);
}

/** TLS with `host`, over a socket that is already open. */
export function startTls(socket: Socket, host: string, tls: TlsOptions): Socket {
  return connectTls({ socket, host, ...handshake(host, tls) });
}

function handshake(host: string, tls: TlsOptions): ConnectionOptions {
  const { serverName, insecureSkipVerify, ...pem } = tls;
  return {
    ...pem,
    servername: serverName ?? (isIP(host) ? undefined : host),
    rejectUnauthorized: !insecureSkipVerify,
    ALPNProtocols: ['http/1.1'],
  };
}

export const systemNetwork: Network = { resolve, resolveSrv, dial, environment: process.env };
