import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { LOOPBACK } from './http';

/** Serves what a server scrapes, probes or proxies. `undefined` leaves a request unanswered. */
export async function startUpstream(
  port: number,
  answer: (path: string) => string | undefined,
): Promise<Server> {
  // Node's default would close idle connections after 5 s, just as the next scrape reuses one.
  const server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
    const body = answer(request.url ?? '/');
    if (body !== undefined) response.setHeader('content-type', 'text/plain').end(body);
  });
  await once(server.listen(port, LOOPBACK), 'listening');
  return server;
}
