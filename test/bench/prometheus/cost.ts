import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DAY, MIB, simulate } from '../../support/fleet';
import { startPrometheus, writeHistory } from '../../support/prometheus';
import { eventually, startServer } from '../../support/server';

/** User and system time, from Linux's clock ticks. */
function cpuSeconds(pid: number) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** The rest of what client_golang reports, so that rows have their real size. */
const MORE_SERIES = ['inuse_bytes', 'idle_bytes', 'sys_bytes', 'objects']
  .map((name) => `go_memstats_heap_${name}`)
  .concat('go_threads', 'process_open_fds', 'go_gc_gogc_percent');

/** A month of 20 pods that are replaced every day. */
export async function measureCost() {
  const { histories } = simulate({
    ...{ name: 'checkout', end: Date.now(), days: 30, pods: 20, deployEveryMs: DAY },
    limitBytes: 2048 * MIB,
    liveBytes: ({ age }) => (100 + (100 * age) / DAY) * MIB,
  });
  const more = histories
    .filter(({ name }) => name === 'go_memstats_sys_bytes')
    .flatMap((history) => MORE_SERIES.map((name) => ({ ...history, name })));
  const prometheus = await startPrometheus({ data: await writeHistory([...histories, ...more]) });
  const server = await startServer({ env: { LEAKSCOPE_PROMETHEUS_URL: prometheus.url } });
  const path = '/api/v1/services/checkout';
  const clocks = () => [Date.now() / 1000, cpuSeconds(server.pid), cpuSeconds(prometheus.pid)];
  async function timed(work: () => Promise<unknown>) {
    const before = clocks();
    await work();
    const [seconds, leakscope, peer] = clocks().map((now, i) => +(now - before[i]).toFixed(1));
    return { seconds, 'CPU of Leakscope': leakscope, 'CPU of Prometheus': peer };
  }
  const backfill = await timed(async () => {
    await server.api('PUT', `${path}/prometheus`, { selector: 'job="checkout"' });
    const isRead = async () => (await server.get(`${path}/prometheus`)).source.progress === 1;
    await eventually('the backfill', isRead, 600_000);
  });
  const verdict = await timed(() => server.get(`${path}/findings?retained=true`));
  console.table({ backfill, verdict });
  const { snapshots } = await server.get(path);
  await Promise.all([server.stop(), prometheus.stop()]);
  const sizes = readdirSync(server.dataDir).map((f) => statSync(join(server.dataDir, f)).size);
  console.log(`${snapshots} snapshots, ${(sizes.reduce((a, b) => a + b) / MIB).toFixed(1)} MiB`);
}
