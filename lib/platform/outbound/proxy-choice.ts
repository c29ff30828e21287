import { isIP } from 'node:net';
import { isInRanges } from '../access/peer';
import { refusalError } from './errors';
import { bareHost, refusalOf, refusalOfName } from './guard';
import { systemNetwork } from './network';
import type { OutboundOptions } from './options';
import { hasProxy, isExempt, portOf, proxyFor } from './proxy-rules';

/** Through a proxy, these would mean the proxy's own machine. */
const THIS_MACHINE = ['127.0.0.0/8', '0.0.0.0', '::1', '::'];

/** 100.64.0.0/10 is shared address space, where pods and Tailscale hosts often are. */
const PRIVATE = ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', '100.64.0.0/10', 'fc00::/7'];

/** Behind a proxy, DNS may never answer for an outside name, and a request has 10 s in all. */
const OUTSIDE_LOOKUP_MS = 2000;

/** The proxy to send a request through, or null for none. Throws what the guard refuses. */
export async function chooseProxy(
  url: URL,
  options: OutboundOptions,
  signal: AbortSignal,
): Promise<URL | null> {
  const { allowList, pin, isNearby, network = systemNetwork } = options;
  const { environment = {} } = network;
  if (!hasProxy(url, environment)) return null;
  const host = bareHost(url.hostname);
  const known = isIP(host) ? host : pin?.host === host && pin.address;
  if (known && isExempt(known, portOf(url), environment)) return null;

  const keepsPrivate = isNearby && environment.LEAKSCOPE_PROXY_PRIVATE !== 'true';
  const waitMs = keepsPrivate ? null : OUTSIDE_LOOKUP_MS;
  const addresses = known ? [known] : await answerOf(network.resolve(host), waitMs, signal);
  const direct = keepsPrivate ? [...THIS_MACHINE, ...PRIVATE] : THIS_MACHINE;
  if (addresses.some((address) => isInRanges(address, direct))) return null;

  // The proxy looks the name up itself and may take any of its addresses, so all must pass.
  const refusals = addresses.map((address) => refusalOf(host, address, allowList));
  const refusal = addresses.length > 0 ? refusals.find(Boolean) : refusalOfName(host, allowList);
  if (refusal) throw refusalError(refusal, host);
  return proxyFor(url, environment);
}

/** No addresses when the lookup fails, or takes longer than `waitMs`. */
function answerOf(
  lookup: Promise<string[]>,
  waitMs: number | null,
  signal: AbortSignal,
): Promise<string[]> {
  return new Promise((resolve) => {
    const timer = waitMs ? setTimeout(giveUp, waitMs) : undefined;
    function finish(addresses: string[]): void {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
      resolve(addresses);
    }
    function giveUp(): void {
      finish([]);
    }
    signal.addEventListener('abort', giveUp);
    lookup.then(finish, giveUp);
  });
}
