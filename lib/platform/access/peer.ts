import ipaddr from 'ipaddr.js';

/** The server sets this on every request, over whatever the client sent. */
export const PEER_HEADER = 'x-leakscope-peer';

type Range = ReturnType<typeof ipaddr.parseCIDR>;

/** Ranges come only from constants and settings, so there are few. */
const parsedRanges = new Map<string, Range>();

function parseRange(text: string): Range {
  if (text.includes('/')) return ipaddr.parseCIDR(text);
  const address = ipaddr.process(text);
  return [address, address.kind() === 'ipv4' ? 32 : 128];
}

export function isInRanges(address: string, ranges: string[]): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return ranges.some((text) => {
    let range = parsedRanges.get(text);
    if (!range) parsedRanges.set(text, (range = parseRange(text)));
    const [base, bits] = range;
    const isSameZone = text.includes('/') || zoneOf(base) === zoneOf(parsed);
    return base.kind() === parsed.kind() && isSameZone && parsed.match(base, bits);
  });
}

function zoneOf(address: Range[0]): string | undefined {
  return 'zoneId' in address ? address.zoneId : undefined;
}

/** The nearest hop that is not a trusted proxy. Hops beyond it could be made up. */
export function clientAddress(headers: Headers, trustedProxies: string[]): string {
  const forwarded = headers.get('x-forwarded-for')?.split(',') ?? [];
  const hops = [...forwarded.map((hop) => hop.trim()), headers.get(PEER_HEADER) ?? ''];
  return hops.findLast((hop) => !isInRanges(hop, trustedProxies)) ?? hops[0];
}
