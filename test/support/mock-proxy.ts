import { once } from 'node:events';
import { createServer, request, type IncomingMessage } from 'node:http';
import { connect, type AddressInfo } from 'node:net';

/**
 * A forward proxy on loopback. Whatever it is asked for, it reaches only the loopback port that
 * `portFor` gives. With `credentials` ("user:password"), it demands them.
 */
export async function startMockProxy(portFor: (isTls: boolean) => number, credentials?: string) {
  const requests: IncomingMessage[] = [];
  const expected = credentials && `Basic ${Buffer.from(credentials).toString('base64')}`;
  function admits(incoming: IncomingMessage) {
    requests.push(incoming);
    return incoming.headers['proxy-authorization'] === expected;
  }
  const server = createServer((incoming, outgoing) => {
    if (!admits(incoming)) return void outgoing.writeHead(407).end();
    const { pathname, search } = new URL(incoming.url!);
    const { 'proxy-authorization': _, ...headers } = incoming.headers;
    const to = { host: '127.0.0.1', port: portFor(false), path: pathname + search };
    const forwarded = request({ ...to, method: incoming.method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode!, reply.headers)),
    );
    incoming.pipe(forwarded).on('error', () => outgoing.destroy());
  }).on('connect', (incoming, socket) => {
    socket.on('error', () => undefined);
    if (!admits(incoming)) return void socket.end('HTTP/1.1 407 FOREIGN\r\n\r\n');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const far = connect(portFor(true), '127.0.0.1').on('error', () => socket.destroy());
    socket.pipe(far).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return { port, requests, stop: () => server.close().closeAllConnections() };
}
