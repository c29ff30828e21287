import ipaddr from 'ipaddr.js';

/** The server sets this on every request, over whatever the client sent. */
export const PEER_HEADER = 'x-leakscope-peer';

export function isInRanges(address: string, ranges: string[]): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return ranges.some((range) => {
    if (!range.includes('/')) return ipaddr.process(range).toString() === parsed.toString();
    const [base, bits] = ipaddr.parseCIDR(range);
    return base.kind() === parsed.kind() && parsed.match(base, bits);
  });
}

/** The nearest hop that is not a trusted proxy. Hops beyond it could be made up. */
export function clientAddress(headers: Headers, trustedProxies: string[]): string {
  const forwarded = headers.get('x-forwarded-for')?.split(',') ?? [];
  const hops = [...forwarded.map((hop) => hop.trim()), headers.get(PEER_HEADER) ?? ''];
  return hops.findLast((hop) => !isInRanges(hop, trustedProxies)) ?? hops[0];
}
