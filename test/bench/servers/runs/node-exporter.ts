import { LOOPBACK } from '../http';
import type { Run, Server } from '../types';

/** Cheap collectors, which read nothing but the kernel's counters. */
const COLLECTORS = ['cpu', 'diskstats', 'filefd', 'loadavg', 'meminfo', 'stat', 'vmstat'];

const server: Server = {
  name: 'node-exporter',
  debianPackage: 'prometheus-node-exporter',
  binary: 'usr/bin/prometheus-node-exporter',
  heldOut: true,
  debugPort: 'port',
  hasMetricsPage: true,
  configure: ({ port }) => [
    `--web.listen-address=${LOOPBACK}:${port}`,
    '--collector.disable-defaults',
    ...COLLECTORS.map((name) => `--collector.${name}`),
  ],
};

export const nodeExporterRuns: Run[] = [
  {
    name: 'node-exporter-steady',
    server,
    load: 'A scrape every 3 s.',
    drive: (load) => load.every(3, () => load.send({ path: '/metrics' })),
  },
];
