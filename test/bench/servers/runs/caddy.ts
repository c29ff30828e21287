import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from '../http';
import type { Load } from '../load';
import type { Run, Server } from '../types';

const PAGE = '<p>A line of a product page.</p>\n'.repeat(500);
/** Each holds two file descriptors in Caddy and two in the recorder. */
const HUNG_REQUESTS = 1200;

const server: Server = {
  name: 'caddy',
  debianPackage: 'caddy',
  binary: 'usr/bin/caddy',
  heldOut: false,
  debugPort: 'secondPort',
  hasMetricsPage: true,
  configure({ folder, port, secondPort, upstreamPort }) {
    const gzip = { handler: 'encode', encodings: { gzip: {} } };
    const proxy = {
      handler: 'reverse_proxy',
      upstreams: [{ dial: `${LOOPBACK}:${upstreamPort}` }],
    };
    const site = {
      listen: [`${LOOPBACK}:${port}`],
      automatic_https: { disable: true },
      routes: [
        { match: [{ path: ['/api/*'] }], handle: [proxy] },
        { handle: [gzip, { handler: 'file_server', root: folder }] },
      ],
    };
    const config = {
      admin: { listen: `${LOOPBACK}:${secondPort}` },
      apps: { http: { servers: { site } } },
    };
    writeFileSync(join(folder, 'index.html'), PAGE);
    writeFileSync(join(folder, 'config.json'), JSON.stringify(config));
    return ['run', '--config', 'config.json'];
  },
};

function upstream(path: string): string | undefined {
  return path === '/api/report' ? undefined : PAGE;
}

function browse(load: Load, visitors: number): void {
  load.visitors(visitors, (index) => ({
    path: index % 2 ? '/api/cart' : '/',
    headers: { 'accept-encoding': 'gzip' },
  }));
}

export const caddyRuns: Run[] = [
  {
    name: 'caddy-steady',
    server,
    load: '60 keep-alive visitors fetch a compressed file or a proxied page.',
    upstream,
    drive: (load) => browse(load, 60),
  },
  {
    name: 'caddy-waving',
    server,
    load: 'Up to 250 keep-alive visitors fetch a compressed file or a proxied page.',
    waveMinutes: 25,
    upstream,
    drive: (load) => browse(load, 250),
  },
  {
    name: 'caddy-hung-upstream',
    server,
    load: 'Beside ordinary visitors, 1,200 requests are proxied with no timeout to an upstream that never answers.',
    leakFunctions: [
      'github.com/caddyserver/caddy/v2/modules/caddyhttp/reverseproxy.',
      'github.com/caddyserver/caddy/modules/caddyhttp/reverseproxy.',
    ],
    upstream,
    drive(load) {
      browse(load, 20);
      load.spread(HUNG_REQUESTS, () =>
        load.connect().write(`GET /api/report HTTP/1.1\r\nHost: ${LOOPBACK}\r\n\r\n`),
      );
    },
  },
];
