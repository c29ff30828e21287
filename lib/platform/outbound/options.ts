import type { Network, TlsOptions } from './network';

export interface OutboundOptions {
  /** LEAKSCOPE_OUTBOUND_ALLOW. */
  allowList: string[];
  tls?: TlsOptions;
  /** Stands in for the lookup of one name, to reach one of its many addresses. */
  pin?: { host: string; address: string };
  /** For what is watched, whose private addresses NO_PROXY seldom lists: they are not proxied. */
  isNearby?: boolean;
  network?: Network;
}

export interface OutboundRequest {
  /** A user and password in it are sent as Basic credentials. */
  url: string | URL;
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'DELETE';
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  /** For the whole exchange, lookups and redirects included. 10 s unless told. */
  timeoutMs?: number;
  /** The largest body to accept. Without it, or on a status outside 2xx, the body is not read. */
  maxBytes?: number;
  /** The setting that raises it, for the error to name. */
  maxBytesSetting?: string;
  /** Reads the body of a 4xx or 5xx reply too. */
  readsErrors?: boolean;
  /** Hears of each piece of the body as it arrives, and may throw a `UserError` to end it. */
  onBytes?: (count: number) => void;
  /** Takes the body piece by piece. The reply's is then empty, and `maxBytes` does not apply. */
  onChunk?: (bytes: Buffer, status: number) => void | Promise<void>;
  /** With false, a redirect is the reply. */
  followRedirects?: boolean;
  signal?: AbortSignal;
}

export interface OutboundReply {
  status: number;
  /** With lower-case names. */
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
  /** A sentence to add to an error about the status, where a proxy may be what answered. */
  proxyHint?: string;
}
