import type { z } from 'zod';
import { parseCookie, stringifySetCookie } from 'cookie';
import { UserError } from '@/lib/util/errors';
import { pathPrefix } from '@/lib/util/path-prefix';
import { findSessionToken, findToken, type AccessToken } from '@/lib/store/access/credentials';
import { findShareLink } from '@/lib/store/access/share-links';
import type { App } from '../app';
import { clientAddress, isInRanges, PEER_HEADER } from './peer';
import type { callerSchema } from '../schemas';

export const SESSION_COOKIE = 'leakscope_session';
export const SHARE_COOKIE = 'leakscope_share';

export type Caller = z.infer<typeof callerSchema>;

/** For a task's input: the investigation whose share link the caller came by, if any. */
export function sharedBy(caller: Caller): { sharedBy?: string } {
  return caller.role === 'guest' ? { sharedBy: caller.investigationId } : {};
}

export async function identify(app: App, headers: Headers): Promise<Caller> {
  const { requiresLogin, settings } = app.config;
  if (!requiresLogin) return { role: 'admin', name: 'local', via: 'loopback' };

  const isFromProxy = isInRanges(
    headers.get(PEER_HEADER) ?? '',
    settings.LEAKSCOPE_TRUSTED_PROXIES,
  );
  const user = settings.LEAKSCOPE_SSO_HEADER && headers.get(settings.LEAKSCOPE_SSO_HEADER);
  if (user && isFromProxy) {
    const role = settings.LEAKSCOPE_SSO_ADMINS.includes(user) ? 'admin' : 'member';
    return { role, name: user, via: 'proxy' };
  }

  const session = readCookie(headers, SESSION_COOKIE);
  const signedIn = session && (await findSessionToken(app.store, session));
  if (signedIn) return { role: signedIn.role, name: signedIn.name, via: 'session' };

  const secret = presentedSecret(headers);
  if (secret) {
    const { role, name } = await checkToken(app, headers, secret);
    return { role, name, via: 'token' };
  }

  const share = readCookie(headers, SHARE_COOKIE);
  const link = share && (await findShareLink(app.store, share));
  return link ? { role: 'guest', investigationId: link.investigationId } : { role: 'anonymous' };
}

export async function checkToken(app: App, headers: Headers, secret: string): Promise<AccessToken> {
  const token = await attempt(app, headers, () => findToken(app.store, secret));
  if (!token) throw new UserError('unauthorized', 'The token is wrong, or has been revoked.');
  return token;
}

export function attempt<T>(
  app: App,
  headers: Headers,
  lookUp: () => Promise<T | null>,
): Promise<T | null> {
  const client = clientAddress(headers, app.config.settings.LEAKSCOPE_TRUSTED_PROXIES);
  return app.attempts.try(client, lookUp);
}

/** A bearer token, or the password of basic authentication, which is all some senders offer. */
function presentedSecret(headers: Headers): string | undefined {
  const [, scheme, value] =
    /^(bearer|basic) +(\S+)$/i.exec(headers.get('authorization') ?? '') ?? [];
  if (scheme?.toLowerCase() !== 'basic') return value;
  const pair = Buffer.from(value, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

export function readCookie(headers: Headers, name: string): string | undefined {
  return parseCookie(headers.get('cookie') ?? '')[name];
}

/** A Set-Cookie value. A life of 0 removes the cookie. */
export function cookie(app: App, name: string, value: string, lifeMs: number): string {
  return stringifySetCookie({
    name,
    value,
    path: pathPrefix() || '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: app.url.startsWith('https:'),
    maxAge: Math.ceil(lifeMs / 1000),
  });
}
