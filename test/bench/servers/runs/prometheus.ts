import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from '../http';
import { range, type Load } from '../load';
import type { Run, Server } from '../types';

const FIXED_SERIES = 1000;
const CHURNED_SERIES = 80_000;
/** More than are replaced between two scrapes of a half-hour recording, so none is missed. */
const CHURNED_SERIES_ON_PAGE = 500;
/** The default two-hour blocks would leave the head growing for the whole recording. */
const SHORT_RETENTION = [
  '--storage.tsdb.min-block-duration=10m',
  '--storage.tsdb.max-block-duration=10m',
  '--storage.tsdb.retention.time=20m',
];

const server: Server = {
  name: 'prometheus',
  debianPackage: 'prometheus',
  binary: 'usr/bin/prometheus',
  heldOut: false,
  debugPort: 'port',
  hasMetricsPage: true,
  configure({ folder, port, upstreamPort }) {
    const target = {
      job_name: 'shop',
      static_configs: [{ targets: [`${LOOPBACK}:${upstreamPort}`] }],
    };
    const config = { global: { scrape_interval: '5s' }, scrape_configs: [target] };
    writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
    return [
      '--config.file=config.yml',
      '--storage.tsdb.path=data',
      `--web.listen-address=${LOOPBACK}:${port}`,
    ];
  },
};

function fixedPage(): string {
  return range(FIXED_SERIES)
    .map(
      (index) =>
        `queue_depth{shard="${index % 50}",queue="q${index}"} ${Math.floor(Math.random() * 100)}\n`,
    )
    .join('');
}

function churnedPage(progress: number): string {
  const first = Math.floor(progress * CHURNED_SERIES);
  return range(CHURNED_SERIES_ON_PAGE)
    .map((index) => `session_requests{route="/cart",session="session-${first + index}"} 1\n`)
    .join('');
}

function query(load: Load, visitors: number): void {
  load.visitors(visitors, (index) => {
    const expression = `sum(avg_over_time(queue_depth{shard="${index % 50}"}[2m]))`;
    return { path: `/api/v1/query?query=${encodeURIComponent(expression)}` };
  });
}

export const prometheusRuns: Run[] = [
  {
    name: 'prometheus-steady',
    server,
    load: '1,000 fixed series scraped every 5 s into ten-minute blocks, and 20 clients that query them.',
    extraArguments: SHORT_RETENTION,
    upstream: fixedPage,
    drive: (load) => query(load, 20),
  },
  {
    name: 'prometheus-waving',
    server,
    load: '1,000 fixed series scraped every 5 s into ten-minute blocks, and up to 150 clients that query them.',
    waveMinutes: 22,
    extraArguments: SHORT_RETENTION,
    upstream: fixedPage,
    drive: (load) => query(load, 150),
  },
  {
    name: 'prometheus-series-churn',
    server,
    load: 'A target puts session ids in a label, and day-long blocks keep all 80,000 series in the head.',
    leakFunctions: [
      'github.com/prometheus/prometheus/tsdb',
      'github.com/prometheus/prometheus/scrape.',
      'github.com/prometheus/prometheus/model/labels.',
      'github.com/prometheus/prometheus/model/textparse.',
    ],
    // With the default blocks, the head would drop the old series after three hours.
    extraArguments: [
      '--storage.tsdb.min-block-duration=1d',
      '--storage.tsdb.max-block-duration=1d',
    ],
    upstream: (_path, progress) => fixedPage() + churnedPage(progress),
    drive: (load) => query(load, 10),
  },
];
