import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** A loopback TCP proxy that can lose its connections as a failover does, with no word to either end. */
export async function startSilentProxy(targetUrl: string) {
  const target = new URL(targetUrl);
  const sockets = new Set<Socket>();
  const links = new Set<{ isLost: boolean }>();
  let waiting: Socket[] | null = null;

  function keep(socket: Socket) {
    sockets.add(socket);
    return socket.on('error', () => {});
  }

  function forward(client: Socket) {
    const address = { host: target.hostname, port: Number(target.port), allowHalfOpen: true };
    const upstream = keep(connect(address));
    const link = { isLost: false };
    links.add(link);
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      from.on('data', (chunk) => link.isLost || to.write(chunk));
      for (const event of ['end', 'close']) from.on(event, () => link.isLost || to.end());
    }
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    if (waiting) waiting.push(keep(client));
    else forward(keep(client));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = new URL(targetUrl);
  url.port = String((server.address() as AddressInfo).port);

  return {
    url: url.href,
    /** The open connections carry nothing ever again, and new ones wait. */
    goSilent() {
      waiting = [];
      for (const link of links) link.isLost = true;
    },
    /** New connections work again. */
    recover() {
      waiting?.forEach(forward);
      waiting = null;
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
