import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from '../http';
import { range, type Load } from '../load';
import type { Run, Server } from '../types';

const HOSTS = 500;
const LEAKED_BATCHES = 900;
const SERIES_A_BATCH = 100;

const server: Server = {
  name: 'influxdb',
  debianPackage: 'influxdb',
  binary: 'usr/bin/influxd',
  heldOut: false,
  debugPort: 'port',
  hasMetricsPage: true,
  configure({ folder, port, secondPort }) {
    const config = [
      'reporting-enabled = false',
      `bind-address = "${LOOPBACK}:${secondPort}"`,
      '[meta]',
      'dir = "meta"',
      '[data]',
      'dir = "data"',
      'wal-dir = "wal"',
      'query-log-enabled = false',
      // Small enough for the cache to fill and flush several times in a recording.
      'cache-snapshot-memory-size = 4194304',
      // The server's own statistics would be kept for a week.
      '[monitor]',
      'store-enabled = false',
      '[http]',
      `bind-address = "${LOOPBACK}:${port}"`,
      'log-enabled = false',
    ];
    writeFileSync(join(folder, 'config.toml'), config.join('\n'));
    return ['run', '-config', 'config.toml'];
  },
};

function queryPath(query: string): string {
  return `/query?db=shop&q=${encodeURIComponent(query)}`;
}

function write(load: Load, lines: string[]) {
  return load.send({ method: 'POST', path: '/write?db=shop', body: lines.join('\n') });
}

async function monitorHosts(load: Load, retention: string, visitors: number): Promise<void> {
  await load.send({ method: 'POST', path: queryPath(`CREATE DATABASE shop WITH ${retention}`) });
  const percent = () => Math.floor(Math.random() * 100);
  load.perSecond(0.25, () =>
    write(
      load,
      range(HOSTS).map((host) => `cpu,host=h${host} busy=${percent()},wait=${percent()}`),
    ),
  );
  load.visitors(visitors, (index) => ({
    path: queryPath(
      `SELECT mean(busy) FROM cpu WHERE host = 'h${index % HOSTS}' AND time > now() - 5m`,
    ),
  }));
}

export const influxdbRuns: Run[] = [
  {
    name: 'influxdb-steady',
    server,
    load: '500 fixed series written every 4 s and kept for an hour, and 20 clients that query them. The cache fills and is flushed.',
    drive: (load) => monitorHosts(load, 'DURATION 1h', 20),
  },
  {
    name: 'influxdb-unique-tags',
    server,
    load: 'Beside 500 fixed series, a writer puts order ids in a tag, which adds 90,000 series to the in-memory index.',
    leakFunctions: [
      'github.com/influxdata/influxdb/tsdb',
      'github.com/influxdata/influxdb/models.',
      'github.com/influxdata/influxdb/pkg/rhh.',
    ],
    async drive(load) {
      await monitorHosts(load, 'DURATION INF', 10);
      load.spread(LEAKED_BATCHES, (batch) =>
        write(
          load,
          range(SERIES_A_BATCH).map(
            (index) => `orders,region=r${index % 5},order=order-${batch}-${index} total=1`,
          ),
        ),
      );
    },
  },
];
