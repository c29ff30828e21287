import { STATUS_CODES } from 'node:http';
import { isGzip } from '@/lib/formats/archive/gzip';
import { looksLikePprof } from '@/lib/formats/protobuf';
import { Outbound, type OutboundOptions, type OutboundRequest } from '@/lib/platform/outbound';
import { isOutboundError, OutboundError } from '@/lib/platform/outbound/errors';
import { pprofRoots } from './address';
import { credentialHeaders, type Credentials } from './credentials';
import type { PollOptions } from './options';

const DEFAULT_TIMEOUT_SECONDS = 10;
const TLS_HINT = 'If that port speaks TLS, use https://.';
const WRITE_TIMEOUT_HINT =
  "Before Go 1.23, a capture must be shorter than the WriteTimeout of the program's http.Server. " +
  'Ask for fewer seconds, or raise WriteTimeout.';

export interface EndpointSpec {
  url: string;
  options: PollOptions;
  credentials: Credentials;
}

/** What whoever polls allows. */
export type PollLimits = Pick<OutboundOptions, 'allowList' | 'network'> &
  Pick<OutboundRequest, 'maxBytesSetting' | 'onBytes' | 'signal'> & { maxBytes: number };

export class StatusError extends OutboundError {
  constructor(
    readonly httpStatus: number,
    message: string,
  ) {
    super('status', message);
  }
}

export function isMissing(error: unknown): boolean {
  return error instanceof StatusError && error.httpStatus === 404;
}

/** One process's HTTP side, for the length of one poll or capture. */
export class Endpoint {
  /** Where its profiles are. Once known, it is tried first. */
  pprofRoot: string | undefined;
  private readonly outbound: Outbound;

  constructor(
    readonly spec: EndpointSpec,
    private readonly reach: PollLimits,
  ) {
    const { address, tlsServerName: serverName, tlsSkipVerify: insecureSkipVerify } = spec.options;
    const { ca, cert, key } = spec.credentials;
    this.outbound = new Outbound({
      allowList: reach.allowList,
      network: reach.network,
      isNearby: true,
      tls: { ca, cert, key, serverName, insecureSkipVerify },
      pin: address ? { host: new URL(spec.url).hostname, address } : undefined,
    });
  }

  /** The body of a 200. `waitSeconds` is how long the process is expected to take. */
  async get(address: string | URL, waitSeconds = 0): Promise<Buffer> {
    const { credentials, options } = this.spec;
    const { allowList, network, ...limits } = this.reach;
    const url = new URL(address);
    const isOwnHost = url.hostname === new URL(this.spec.url).hostname;
    const headers = isOwnHost ? credentialHeaders(credentials) : {};
    if (isOwnHost && credentials.query) url.search += (url.search && '&') + credentials.query;
    const timeoutMs = 1000 * ((options.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS) + waitSeconds);
    const reply = await this.outbound.send({ url, headers, timeoutMs, ...limits });
    if (reply.status === 200) return reply.body;
    const hasCredentials = Object.keys(headers).length > 0 || !!credentials.query;
    const explanation = explainStatus(url, reply.status, hasCredentials);
    throw new StatusError(reply.status, `${explanation} ${reply.proxyHint ?? ''}`.trim());
  }

  /** A path under the pprof root, once that is known. */
  pprof(path: string, waitSeconds = 0): Promise<Buffer> {
    return this.get(`${this.pprofRoot}/${path}`, waitSeconds);
  }

  /** Gets a protobuf profile that every Go process has, and learns the pprof root by it. */
  async findProfile(path: string): Promise<Buffer> {
    const roots = new Set([this.pprofRoot ?? [], pprofRoots(this.spec.url)].flat());
    let failure: unknown;
    for (const root of roots) {
      try {
        const bytes = await this.get(`${root}/${path}`);
        if (!isGzip(bytes) && !looksLikePprof(bytes)) throw notAProfile(`${root}/${path}`);
        this.pprofRoot = root;
        return bytes;
      } catch (error) {
        const isElsewhere =
          isMissing(error) || (isOutboundError(error) && error.reason === 'unreadable');
        if (!isElsewhere) throw failure ?? withTlsHint(error, root);
        failure ??= isMissing(error) ? noPprof(`${root}/${path}`) : error;
      }
    }
    throw failure;
  }

  close(): void {
    this.outbound.close();
  }
}

export async function withEndpoint<T>(
  spec: EndpointSpec,
  reach: PollLimits,
  use: (endpoint: Endpoint) => Promise<T>,
): Promise<T> {
  const endpoint = new Endpoint(spec, reach);
  try {
    return await use(endpoint);
  } finally {
    endpoint.close();
  }
}

function explainStatus(url: URL, status: number, hasCredentials: boolean): string {
  const answer = `${url.origin}${url.pathname} answered ${status} ${STATUS_CODES[status] ?? ''}`;
  let advice = '';
  if (status === 401 || status === 403) {
    advice = hasCredentials
      ? 'It did not accept the credentials.'
      : 'It needs credentials: a user and password, a bearer token or a header.';
  } else if (status === 400 && url.searchParams.has('seconds')) {
    // A timed capture comes only after a heap profile has shown that the scheme is right.
    advice = WRITE_TIMEOUT_HINT;
  } else if (status === 400 && url.protocol === 'http:') {
    advice = TLS_HINT;
  }
  return `${answer.trim()}. ${advice}`.trim();
}

/** Some TLS servers just hang up, on plain HTTP or on a client that they do not trust. */
function withTlsHint(error: unknown, url: string): unknown {
  if (!isOutboundError(error) || !['closed', 'not-http'].includes(error.reason)) return error;
  const hint = url.startsWith('http:') ? TLS_HINT : 'It may need a client certificate.';
  return new OutboundError(error.reason, `${error.message} ${hint}`);
}

function noPprof(url: string): OutboundError {
  return new StatusError(
    404,
    `${url} answered 404 Not Found. Add import _ "net/http/pprof" to the program, and serve ` +
      'http.DefaultServeMux on this port. If the profiles are under another path, give that path.',
  );
}

function notAProfile(url: string): OutboundError {
  return new OutboundError(
    'unreadable',
    `${url} answered with something other than a profile, such as a web page or a sign-in form. ` +
      'Check the port and the path, and that the program has import _ "net/http/pprof".',
  );
}
