import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { UserError } from '@/lib/util/errors';
import { packageRoot } from '@/lib/util/package-root';
import { pathPrefix, withoutPrefix, withPrefix } from '@/lib/util/path-prefix';
import type { Config } from './config';

function readBuilt<T>(file: string): T {
  return JSON.parse(readFileSync(join(packageRoot, file), 'utf8')) as T;
}

/** Must come before Next.js is loaded. */
export function setPathPrefix({ publicUrl }: Config): void {
  const prefix = publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, '') : '';
  globalThis.leakscopePathPrefix = prefix;
  if (!prefix) return;
  // A request may come with the prefix or without, so the two must never look alike.
  const routes = readBuilt<Record<string, string>>('.next/app-path-routes-manifest.json');
  if ([...Object.values(routes), '/_next/static'].some((path) => withoutPrefix(path) !== path)) {
    throw new UserError(
      'bad_request',
      `LEAKSCOPE_PUBLIC_URL ends in ${prefix}, which is one of Leakscope's own paths. Choose another, such as /leakscope.`,
    );
  }
}

/** Takes the prefix off a request, unless a proxy has, and puts it on any redirect in reply. */
export function hidePathPrefix(request: IncomingMessage, response: ServerResponse): void {
  if (!pathPrefix()) return;
  request.url = withoutPrefix(request.url ?? '/');
  const writeHead = response.writeHead.bind(response);
  response.writeHead = ((...args: Parameters<typeof writeHead>) => {
    const location = response.getHeader('location');
    if (location) {
      response.setHeader('location', withPrefix(String(location)));
      // Next.js repeats a redirect's target there, for Internet Explorer.
      response.removeHeader('refresh');
    }
    return writeHead(...args);
  }) as typeof writeHead;
}

/** With no `servers`, as it is built, the document says that the API is at the host's root. */
export function openApiAt(url: string): Response {
  return Response.json({ ...readBuilt<object>('public/openapi.json'), servers: [{ url }] });
}
