import { isUserError, UserError } from '@/lib/util/errors';
import type { Refusal } from './guard';

export type OutboundReason =
  | Refusal
  | 'bad-url'
  | 'dns'
  | 'refused'
  | 'unreachable'
  | 'timeout'
  | 'tls'
  | 'closed'
  | 'not-http'
  | 'proxy'
  | 'redirect'
  | 'too-large'
  | 'status'
  | 'unreadable';

/** Its message names a host at most: never a URL's path, query or password, nor a reply's body. */
export class OutboundError extends UserError {
  constructor(
    readonly reason: OutboundReason,
    message: string,
  ) {
    super('target_failed', message);
  }
}

export function isOutboundError(error: unknown): error is OutboundError {
  return isUserError(error) && 'reason' in error;
}

export function refusalError(refusal: Refusal, host: string): OutboundError {
  const why =
    refusal === 'forbidden'
      ? 'is a link-local or cloud metadata address, which Leakscope never contacts'
      : 'is not in LEAKSCOPE_OUTBOUND_ALLOW. Add its name or address there';
  return new OutboundError(refusal, `${host} ${why}.`);
}

/** By the error's code. The first match wins, and its text follows the host's name. */
const CAUSES: [code: RegExp, reason: OutboundReason, text: string][] = [
  [/^(ENOTFOUND|ENODATA)$/, 'dns', 'was not found in DNS. Check its spelling.'],
  [/^(EAI_|ESERVFAIL|ETIMEOUT$|EREFUSED$)/, 'dns', 'could not be looked up: DNS did not answer.'],
  [
    /^ECONNREFUSED$/,
    'refused',
    'refused the connection. Check the port, and that the process is running and listens on an address that Leakscope can reach.',
  ],
  [/^E(HOSTUNREACH|NETUNREACH|ADDRNOTAVAIL)$/, 'unreachable', 'has no route from this machine.'],
  [/TIMEOUT$|^ETIMEDOUT$/, 'timeout', 'did not accept the connection in time. Check firewalls.'],
  [/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/, 'tls', 'does not speak TLS. Use http://.'],
  [/CERT_ALTNAME_INVALID/, 'tls', 'has a TLS certificate for another name. Use that name.'],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, 'tls', 'has a TLS certificate that is out of date.'],
  [
    /SELF_SIGNED|^UNABLE_TO_(VERIFY|GET_ISSUER)|^CERT_(UNTRUSTED|SIGNATURE)/,
    'tls',
    'has a TLS certificate from an authority that is not trusted. Give its CA certificate.',
  ],
  [
    /ALERT_(CERTIFICATE|BAD_CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)/,
    'tls',
    'refused the TLS handshake. It probably needs a client certificate that it trusts.',
  ],
  [/^ERR_(SSL|TLS|OSSL)_|^EPROTO$/, 'tls', 'failed the TLS handshake.'],
  [/^HPE_|^HTTPParserError$|HEADERS_OVERFLOW/, 'not-http', 'does not speak HTTP/1.1 on that port.'],
  [
    /^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$|CONTENT_LENGTH_MISMATCH/,
    'closed',
    'closed the connection before its reply was complete.',
  ],
];

/** Puts a network failure in our own words. Its own message may quote what the other side sent. */
export function explainFailure(error: unknown, host: string): UserError {
  if (isUserError(error)) return error;
  const { code, name } = (error ?? {}) as { code?: unknown; name?: string };
  const key = typeof code === 'string' ? code : (name ?? '');
  const [, reason, text] = CAUSES.find(([pattern]) => pattern.test(key)) ?? [];
  if (reason) return new OutboundError(reason, `${host} ${text}`);
  return new OutboundError('unreachable', `The request to ${host} failed (${key}).`);
}
