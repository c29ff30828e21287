import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from '../http';
import type { Run, Server } from '../types';

const server: Server = {
  name: 'blackbox-exporter',
  debianPackage: 'prometheus-blackbox-exporter',
  binary: 'usr/bin/prometheus-blackbox-exporter',
  heldOut: true,
  debugPort: 'port',
  hasMetricsPage: true,
  configure({ folder, port }) {
    const config = {
      modules: { page: { prober: 'http', http: { preferred_ip_protocol: 'ip4' } } },
    };
    writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
    return ['--config.file=config.yml', `--web.listen-address=${LOOPBACK}:${port}`];
  },
};

export const blackboxExporterRuns: Run[] = [
  {
    name: 'blackbox-exporter-waving',
    server,
    load: 'Up to 80 clients each ask for a probe of one local page.',
    waveMinutes: 10,
    upstream: () => 'ok',
    drive(load) {
      const path = `/probe?module=page&target=http://${LOOPBACK}:${load.instance.upstreamPort}/`;
      load.visitors(80, () => ({ path }));
    },
  },
];
