import { UserError } from '@/lib/util/errors';
import { isLoopback, type Config } from '../config';

function hostOf(url: string): URL | undefined {
  return URL.canParse(url) ? new URL(url) : undefined;
}

/** Keeps pages from other origins from reading or writing through a visitor's browser. */
export function checkOrigin(config: Config, method: string, headers: Headers): void {
  const host = hostOf(`http://${headers.get('host')}`);
  // With no login, a name that an attacker points at 127.0.0.1 would count as the same origin.
  if (!config.requiresLogin && !(host && isLoopback(host.hostname))) {
    throw new UserError(
      'forbidden',
      'This server answers only to localhost. Set LEAKSCOPE_PUBLIC_URL to serve another name.',
    );
  }
  const origin = headers.get('origin');
  const isOwnOrigin =
    origin === null ||
    (!!config.publicUrl && origin === new URL(config.publicUrl).origin) ||
    (!!host && hostOf(origin)?.host === host.host);
  const site = headers.get('sec-fetch-site') ?? 'none';
  const followsLink = method === 'GET' && headers.get('sec-fetch-dest') === 'document';
  if (!isOwnOrigin || !(site === 'none' || site === 'same-origin' || followsLink)) {
    throw new UserError('forbidden', 'Requests from another origin are refused.');
  }
}
