import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pathPrefix } from '@/lib/util/path-prefix';
import { identify } from './access/caller';
import { checkOrigin } from './access/origin';
import { PEER_HEADER } from './access/peer';
import type { App } from './app';
import { hidePathPrefix, openApiAt } from './path-prefix';
import { errorReply, redirect } from './replies';
import type { Handler } from './route';

/** Routes authorise themselves. The rest is what the sign-in page needs. */
const NOT_A_GUARDED_PAGE =
  /^\/(api\/|_next\/static\/|share\/|push\.v1\.|(ingest|metrics|login|icon\.svg)$)/;

function contentSecurityPolicy(nonce: string): string {
  return [
    "default-src 'none'",
    `script-src 'self' 'nonce-${nonce}'`,
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/**
 * What every request passes before Next.js sees it. True when it may go on. A POST to a path of
 * `ownRoutes` is answered here.
 */
export async function admit(
  app: App,
  request: IncomingMessage,
  response: ServerResponse,
  ownRoutes: ReadonlyMap<string, Handler>,
): Promise<boolean> {
  hidePathPrefix(request, response);
  const policy = contentSecurityPolicy(randomBytes(16).toString('base64'));
  const [path] = (request.url ?? '/').split('?');
  // Next.js takes the nonce for its own scripts from the request's copy of the policy.
  request.headers['content-security-policy'] = policy;
  request.headers[PEER_HEADER] = request.socket.remoteAddress ?? '';
  response.setHeader('content-security-policy', policy);
  response.setHeader('x-content-type-options', 'nosniff');
  response.setHeader('referrer-policy', 'same-origin');
  response.setHeader('cross-origin-resource-policy', 'same-origin');
  response.setHeader('cross-origin-opener-policy', 'same-origin');
  if (!path.startsWith('/_next/static/')) response.setHeader('cache-control', 'no-store');

  const handler = request.method === 'POST' ? ownRoutes.get(path) : undefined;
  const reply = await ownReply(app, request, path, handler).catch((error) =>
    errorReply(app.log, error),
  );
  if (!reply) return true;
  response.setHeaders(reply.headers).writeHead(reply.status);
  response.end(await reply.text());
  return false;
}

async function ownReply(
  app: App,
  request: IncomingMessage,
  path: string,
  handler?: Handler,
): Promise<Response | null> {
  const headers = new Headers(request.headers as Record<string, string>);
  checkOrigin(app.config, request.method ?? 'GET', headers);
  if (handler) {
    // Node.js takes any async iterable as a body, which the types of the DOM do not know.
    const init = {
      method: 'POST',
      headers,
      body: request,
      duplex: 'half',
    } as unknown as RequestInit;
    return handler(new Request(`http://leakscope${request.url}`, init), {
      params: Promise.resolve({}),
    });
  }
  if (NOT_A_GUARDED_PAGE.test(path)) return null;
  const { role } = await identify(app, headers);
  if (role === 'anonymous' || role === 'ingest') {
    return redirect(`/login?next=${encodeURIComponent(request.url ?? '/')}`);
  }
  return path === '/openapi.json' && pathPrefix() ? openApiAt(app.url) : null;
}
