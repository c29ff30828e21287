import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK, type HttpRequest } from '../http';
import { range } from '../load';
import type { Run, Server } from '../types';

const FIXED_ALERTS = 200;
const LEAKED_BATCHES = 900;
const ALERTS_A_BATCH = 40;
const YEAR_MS = 365 * 24 * 3600 * 1000;

const server: Server = {
  name: 'alertmanager',
  debianPackage: 'prometheus-alertmanager',
  binary: 'usr/bin/prometheus-alertmanager',
  heldOut: true,
  debugPort: 'port',
  hasMetricsPage: true,
  configure({ folder, port }) {
    const config = {
      route: { receiver: 'nobody', group_by: ['alertname'] },
      receivers: [{ name: 'nobody' }],
    };
    writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
    return [
      '--config.file=config.yml',
      '--storage.path=data',
      `--web.listen-address=${LOOPBACK}:${port}`,
      // Empty turns gossip off.
      '--cluster.listen-address=',
      '--alerts.gc-interval=5m',
    ];
  },
};

function postAlerts(instances: string[], endsAt?: Date): HttpRequest {
  const alerts = instances.map((instance, index) => ({
    labels: { alertname: `SlowReplies${index % 10}`, severity: 'warning', instance },
    annotations: { summary: `Replies from ${instance} are slow.` },
    endsAt,
  }));
  return {
    method: 'POST',
    path: '/api/v2/alerts',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(alerts),
  };
}

function postFixedAlerts(visit: number): HttpRequest {
  return postAlerts(range(10).map((index) => `host-${(visit * 10 + index) % FIXED_ALERTS}`));
}

export const alertmanagerRuns: Run[] = [
  {
    name: 'alertmanager-waving',
    server,
    load: 'Up to 100 clients repeat 200 fixed alerts.',
    waveMinutes: 11,
    drive: (load) => load.visitors(100, postFixedAlerts),
  },
  {
    name: 'alertmanager-new-alerts',
    server,
    load: 'Beside 200 fixed alerts, 36,000 arrive with a request id in a label and an end a year away.',
    leakFunctions: ['api/v2', 'provider/mem.', 'store.', 'types.'].map(
      (name) => `github.com/prometheus/alertmanager/${name}`,
    ),
    drive(load) {
      load.visitors(10, postFixedAlerts);
      load.spread(LEAKED_BATCHES, (batch) => {
        const requests = range(ALERTS_A_BATCH).map((index) => `request-${batch}-${index}`);
        return load.send(postAlerts(requests, new Date(Date.now() + YEAR_MS)));
      });
    },
  },
];
