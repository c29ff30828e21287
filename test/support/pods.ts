import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server } from 'node:net';

/** Grafana's annotations, for a port's number or its name. */
export function scraped(port: number | string) {
  const key = typeof port === 'number' ? 'port' : 'port_name';
  return {
    'profiles.grafana.com/memory.scrape': 'true',
    [`profiles.grafana.com/memory.${key}`]: String(port),
  };
}

export function container(name: string, image: string, memory?: string, port?: number) {
  return {
    name,
    image,
    resources: { limits: { memory } },
    ports: port ? [{ name: 'pprof', containerPort: port }] : [],
  };
}

/** What a kubelet reports of a container that the kernel killed. Its times are whole seconds. */
export function oomKilled(startedAt: number, finishedAt: number) {
  const time = (at: number) => new Date(at).toISOString().replace(/\.\d+/, '');
  const times = { startedAt: time(startedAt), finishedAt: time(finishedAt) };
  return { terminated: { exitCode: 137, reason: 'OOMKilled', ...times } };
}

/** Pods share a port and differ by address. Each loopback address here leads to a process's own port. */
export async function startPodNetwork(count: number) {
  const routes = new Map<string, number>();
  const addresses = Array.from({ length: count }, (_, index) => `127.0.77.${index + 1}`);
  const servers: Server[] = [];
  let port = 0;
  for (const address of addresses) {
    const server = createServer((socket) => {
      const to = routes.get(address);
      if (!to) return void socket.destroy();
      const onward = connect(to, '127.0.0.1').on('error', () => socket.destroy());
      socket
        .on('error', () => onward.destroy())
        .pipe(onward)
        .pipe(socket);
    });
    await once(server.listen(port, address), 'listening');
    port = (server.address() as AddressInfo).port;
    servers.push(server);
  }
  return { port, addresses, routes, stop: () => servers.forEach((server) => server.close()) };
}
