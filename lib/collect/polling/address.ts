import { unescape } from 'node:querystring';
import { UserError } from '@/lib/util/errors';

const PPROF = '/debug/pprof';
const PROFILE_NAME =
  /\/(heap|allocs|goroutine|goroutineleak|profile|block|mutex|threadcreate|trace|cmdline|symbol)$/;
const PPROF_PARAMETERS = ['debug', 'gc', 'seconds'];

/** What a pasted URL may hold that must not be shown again. */
export interface UrlSecrets {
  username?: string;
  password?: string;
  query?: string;
}

export interface SplitUrl {
  url: string;
  secrets: UrlSecrets;
}

/** Takes `host:port` and `:port` too. Its error never quotes the text, which may hold a password. */
export function parseHttpUrl(text: string): URL {
  const given = text.trim().replace(/^(https?:\/\/)?:(?=\d+(\/|$))/, '$1localhost:');
  const whole = /^[a-z][\w+.-]*:\/\//i.test(given) ? given : `http://${given}`;
  if (!/^https?:\/\/[^/]/i.test(whole) || !URL.canParse(whole)) {
    throw new UserError(
      'bad_request',
      'The URL must be http or https, like http://127.0.0.1:6060.',
    );
  }
  return new URL(whole);
}

export function splitSecrets(url: URL): SplitUrl {
  const secrets: UrlSecrets = {};
  if (url.username || url.password) {
    secrets.username = unescape(url.username);
    secrets.password = unescape(url.password);
  }
  if (url.search) secrets.query = url.search.slice(1);
  return { url: url.origin + url.pathname, secrets };
}

/** Cuts whatever was pasted down to the process's address and its own prefix, if it has one. */
export function parseTargetUrl(text: string): SplitUrl {
  const url = parseHttpUrl(text);
  for (const name of PPROF_PARAMETERS) {
    if (url.searchParams.has(name)) url.searchParams.delete(name);
  }
  const path = url.pathname.replace(/\/+$/, '');
  const cut = `${path}/`.indexOf(`${PPROF}/`);
  const prefix = cut < 0 ? path.replace(PROFILE_NAME, '') : path.slice(0, cut);
  return { url: url.origin + prefix, secrets: splitSecrets(url).secrets };
}

/** Where `/heap` may be, likeliest first: a prefix can come before /debug/pprof or replace it. */
export function pprofRoots(url: string): string[] {
  const roots = [url + PPROF, url];
  return /prof[a-z]*$/i.test(new URL(url).pathname) ? roots.reverse() : roots;
}

/**
 * The base of `/metrics` and `/debug/vars`. It keeps the prefix, because behind a proxy that
 * routes by path, the host's own `/metrics` would describe the proxy.
 */
export function processRoot(url: string, pprofRoot: string): string {
  if (pprofRoot !== url) return url;
  const { origin, pathname } = new URL(url);
  return origin + pathname.replace(/\/[^/]*$/, '').replace(/\/debug$/, '');
}

/** `given` is a URL, or `/path` or `:port/path` on the target's own host. */
export function metricsUrlFor(url: string, given: string): URL {
  const { protocol, hostname, origin } = new URL(url);
  if (given.startsWith('/')) return parseHttpUrl(origin + given);
  return parseHttpUrl(given.startsWith(':') ? `${protocol}//${hostname}${given}` : given);
}

export function defaultInstance(url: string): string {
  return url.replace(/^https?:\/\//, '');
}

export function hostAndPort(host: string, port: number | string): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
