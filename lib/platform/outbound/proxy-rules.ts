// HTTP_PROXY, HTTPS_PROXY and NO_PROXY, read as Go's net/http reads them.

import { domainToASCII } from 'node:url';
import ipaddr from 'ipaddr.js';
import { isInRanges } from '../access/peer';
import { OutboundError } from './errors';
import { bareHost } from './guard';

export type Environment = Record<string, string | undefined>;

const LOOPBACK = ['127.0.0.0/8', '::1'];

export function portOf(url: URL): number {
  return Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
}

function variable(environment: Environment, name: string): string {
  return environment[name] || environment[name.toLowerCase()] || '';
}

function variableFor(url: URL): string {
  return url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
}

export function hasProxy(url: URL, environment: Environment): boolean {
  const isSet = variable(environment, variableFor(url)) !== '';
  return isSet && !isExempt(bareHost(url.hostname), portOf(url), environment);
}

/** For a URL that has one. */
export function proxyFor(url: URL, environment: Environment): URL {
  const name = variableFor(url);
  const text = variable(environment, name).trim();
  const proxy = URL.parse(text.includes('://') ? text : `http://${text}`);
  if (proxy && /^https?:$/.test(proxy.protocol)) return proxy;
  // The value may hold a password, so it is not quoted.
  throw new OutboundError(
    'proxy',
    `${name} must be an http or https URL, such as http://proxy.example.com:3128.`,
  );
}

/** Whether `host`, a name or an address, is loopback or is listed in NO_PROXY. */
export function isExempt(host: string, port: number, environment: Environment): boolean {
  if (host === 'localhost' || (isAddress(host) && isInRanges(host, LOOPBACK))) return true;
  const entries = variable(environment, 'NO_PROXY').toLowerCase().split(',');
  return entries.some((entry) => covers(entry.trim(), host, port));
}

/** Go reads neither "10.1" nor "0x0a000001" as an address. */
function isAddress(text: string): boolean {
  return ipaddr.IPv4.isValidFourPartDecimal(text) || ipaddr.IPv6.isValid(text);
}

function covers(entry: string, host: string, port: number): boolean {
  if (entry === '*') return true;
  if (ipaddr.isValidCIDR(entry)) {
    return isAddress(entry.split('/')[0]) && isAddress(host) && isInRanges(host, [entry]);
  }
  const [, listed = entry, listedPort] = /^(\[.*\]|[^:]*):(\d*)$/.exec(entry) ?? [];
  if (!listed || (listedPort && listedPort !== String(port))) return false;
  const bare = bareHost(listed);
  if (isAddress(bare)) return isAddress(host) && isInRanges(host, [bare]);
  if (isAddress(host)) return false;
  // "example.com" covers that name and those under it; ".example.com" and "*.example.com" only the latter.
  const [, onlyUnder, rest] = /^(\*?\.)?(.*)$/s.exec(listed) ?? [];
  const domain = /^[ -~]*$/.test(rest) ? rest : domainToASCII(rest);
  return host.endsWith(`.${domain}`) || (!onlyUnder && host === domain);
}
