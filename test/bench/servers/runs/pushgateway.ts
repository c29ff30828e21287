import { LOOPBACK, type HttpRequest } from '../http';
import { range } from '../load';
import type { Run, Server } from '../types';

const FIXED_GROUPS = 40;
const LEAKED_GROUPS = 3600;
const GAUGES = range(15)
  .map(
    (index) =>
      `# TYPE batch_step_${index}_seconds gauge\nbatch_step_${index}_seconds{stage="load"} ${index}\n`,
  )
  .join('');

const server: Server = {
  name: 'pushgateway',
  debianPackage: 'prometheus-pushgateway',
  binary: 'usr/bin/prometheus-pushgateway',
  heldOut: false,
  debugPort: 'port',
  hasMetricsPage: true,
  configure: ({ port }) => [
    `--web.listen-address=${LOOPBACK}:${port}`,
    '--persistence.file=',
    // The check gathers every stored metric on each push, which would take most of a core.
    '--push.disable-consistency-check',
  ],
};

function push(group: number): HttpRequest {
  return { method: 'PUT', path: `/metrics/job/batch/instance/worker-${group}`, body: GAUGES };
}

export const pushgatewayRuns: Run[] = [
  {
    name: 'pushgateway-waving',
    server,
    load: 'Up to 120 clients push 15 gauges under 40 fixed grouping keys.',
    waveMinutes: 13,
    drive: (load) => load.visitors(120, (index) => push(index % FIXED_GROUPS)),
  },
  {
    name: 'pushgateway-new-grouping-keys',
    server,
    load: 'Each of 3,600 pushes of 15 gauges has a new grouping key, and none is deleted.',
    leakFunctions: ['github.com/prometheus/pushgateway/', 'github.com/prometheus/common/expfmt'],
    drive: (load) => load.spread(LEAKED_GROUPS, (index) => load.send(push(index))),
  },
];
