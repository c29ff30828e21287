import { LOOPBACK } from '../http';
import { range, type Load } from '../load';
import type { Run, Server } from '../types';

const SERIES = 1000;

const server: Server = {
  name: 'victoria-metrics',
  debianPackage: 'victoria-metrics',
  binary: 'usr/bin/victoria-metrics',
  heldOut: true,
  debugPort: 'port',
  hasMetricsPage: true,
  configure: ({ port }) => [
    `-httpListenAddr=${LOOPBACK}:${port}`,
    '-storageDataPath=data',
    '-retentionPeriod=1d',
    // By default the caches are sized from the machine's memory.
    '-memory.allowedBytes=128MiB',
  ],
};

function importAndQuery(load: Load, visitors: number): void {
  const sample = (index: number) =>
    `queue_depth{shard="${index % 50}",queue="q${index}"} ${Math.floor(Math.random() * 100)}\n`;
  load.perSecond(0.2, () =>
    load.send({
      method: 'POST',
      path: '/api/v1/import/prometheus',
      body: range(SERIES).map(sample).join(''),
    }),
  );
  load.visitors(visitors, (index) => ({
    path: `/api/v1/query?query=${encodeURIComponent(`sum(queue_depth{shard="${index % 50}"})`)}`,
  }));
}

export const victoriaMetricsRuns: Run[] = [
  {
    name: 'victoria-metrics-waving',
    server,
    load: '1,000 fixed series are imported and kept for a day, and up to 100 clients query them.',
    waveMinutes: 15,
    // The shortest retention that it accepts is longer than a recording.
    growsByDesign: true,
    drive: (load) => importAndQuery(load, 100),
  },
];
