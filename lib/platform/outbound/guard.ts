import ipaddr from 'ipaddr.js';
import { isInRanges } from '../access/peer';

/** Link-local ranges, and the metadata services that clouds keep outside them. */
const FORBIDDEN = [
  '169.254.0.0/16',
  'fe80::/10',
  '100.100.100.200', // Alibaba Cloud
  '168.63.129.16', // Azure
  '192.0.0.192', // Oracle Cloud
  'fd00:c1::a9fe:a9fe', // Oracle Cloud
  'fd00:ec2::/32', // AWS
  'fd20:ce::254', // Google Cloud
  'fd00:42::42', // Scaleway
  'fd00:a9fe:a9fe::1', // Akamai
];

/** IPv6 ranges that a gateway or the kernel turns into the IPv4 address at this byte offset. */
const IPV4_CARRIERS: [range: string, offset: number][] = [
  ['::/96', 12],
  ['::ffff:0:0:0/96', 12],
  ['64:ff9b::/96', 12],
  ['64:ff9b:1::/48', 12],
  ['2002::/16', 2],
];

/** The names of metadata services, which a proxy in the same cloud would resolve. */
const FORBIDDEN_NAMES =
  /^(metadata|instance-data)(\.|\.([\w-]+\.)+internal\.?)?$|^metadata\.(goog|tencentyun\.com|platformequinix\.com)\.?$/i;

const HOST_PATTERN = /^(\*\.)?[\w-]+(\.[\w-]+)*\.?$/;

export type Refusal = 'forbidden' | 'not-allowed';

function isRange(entry: string): boolean {
  return ipaddr.isValidCIDR(entry) || ipaddr.isValid(entry);
}

/** A host name, `*.domain`, an address or a CIDR range. */
export function isAllowListEntry(entry: string): boolean {
  return isRange(entry) || HOST_PATTERN.test(entry);
}

/** A URL's host name, without the brackets of an IPv6 address. */
export function bareHost(hostname: string): string {
  return hostname.replace(/^\[|\]$/g, '');
}

function isForbidden(address: string): boolean {
  const plain = address.replace(/%.*/, '');
  if (!ipaddr.isValid(plain)) return true;
  const bytes = ipaddr.parse(plain).toByteArray();
  if (bytes.length === 4) return isInRanges(plain, FORBIDDEN);
  const carried = IPV4_CARRIERS.filter(([range]) => isInRanges(plain, [range])).map(([, offset]) =>
    bytes.slice(offset, offset + 4).join('.'),
  );
  return [plain, ...carried].some((form) => isInRanges(form, FORBIDDEN));
}

function matchesHost(host: string, pattern: string): boolean {
  const [name, wanted] = [host, pattern].map((text) => text.toLowerCase().replace(/\.$/, ''));
  return wanted.startsWith('*.') ? name.endsWith(wanted.slice(1)) : name === wanted;
}

/**
 * Why `address`, which `host` resolved to, may not be reached, or null when it may.
 * An empty allow-list allows all, and no entry opens a forbidden range.
 */
export function refusalOf(host: string, address: string, allowList: string[]): Refusal | null {
  if (isForbidden(address)) return 'forbidden';
  const isListed = (entry: string): boolean =>
    isRange(entry)
      ? isInRanges(address, [entry])
      : !ipaddr.isValid(host) && matchesHost(host, entry);
  return allowList.length === 0 || allowList.some(isListed) ? null : 'not-allowed';
}

/** The same for a name that only a proxy can resolve, so that no range can vouch for it. */
export function refusalOfName(host: string, allowList: string[]): Refusal | null {
  if (FORBIDDEN_NAMES.test(host)) return 'forbidden';
  const isListed = allowList.some((entry) => !isRange(entry) && matchesHost(host, entry));
  return allowList.length === 0 || isListed ? null : 'not-allowed';
}
