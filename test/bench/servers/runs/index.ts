import type { Run } from '../types';
import { alertmanagerRuns } from './alertmanager';
import { blackboxExporterRuns } from './blackbox-exporter';
import { caddyRuns } from './caddy';
import { dockerRegistryRuns } from './docker-registry';
import { etcdRuns } from './etcd';
import { influxdbRuns } from './influxdb';
import { mtailRuns } from './mtail';
import { natsRuns } from './nats';
import { nodeExporterRuns } from './node-exporter';
import { prometheusRuns } from './prometheus';
import { pushgatewayRuns } from './pushgateway';
import { victoriaMetricsRuns } from './victoria-metrics';

export const RUNS: Run[] = [
  ...alertmanagerRuns,
  ...blackboxExporterRuns,
  ...caddyRuns,
  ...dockerRegistryRuns,
  ...etcdRuns,
  ...influxdbRuns,
  ...mtailRuns,
  ...natsRuns,
  ...nodeExporterRuns,
  ...prometheusRuns,
  ...pushgatewayRuns,
  ...victoriaMetricsRuns,
];
