import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { needsCommand } from './needs';
import { freePort } from './postgres';
import { eventually, scratchDir } from './server';

export interface History {
  name: string;
  labels: Record<string, string>;
  /** Milliseconds and values, in time order. */
  samples: [number, number][];
}

export const needsPrometheus = () => needsCommand('prometheus') && needsCommand('promtool');

/** Makes a data folder with promtool. */
export async function writeHistory(histories: Iterable<History>) {
  const folder = scratchDir();
  const file = openSync(join(folder, 'history.txt'), 'w');
  for (const { name, labels, samples } of histories) {
    const pairs = Object.entries(labels).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
    const series = `${name}{${pairs}}`;
    writeSync(file, samples.map(([at, value]) => `${series} ${value} ${at / 1000}\n`).join(''));
  }
  writeSync(file, '# EOF\n');
  closeSync(file);
  // promtool reads the whole file again for each block.
  const args = ['create-blocks-from', '--quiet', '--max-block-duration=2000h', 'openmetrics'];
  await promisify(execFile)('promtool', ['tsdb', ...args, 'history.txt', 'data'], { cwd: folder });
  return join(folder, 'data');
}

export type Prometheus = Awaited<ReturnType<typeof startPrometheus>>;

/** On loopback. It scrapes only `targets`, and sends nothing anywhere. */
export async function startPrometheus(options: {
  data?: string;
  targets?: { address: string; labels: Record<string, string> }[];
  flags?: string[];
}) {
  const { data = scratchDir(), targets = [], flags = [] } = options;
  const config = join(scratchDir(), 'prometheus.yml');
  const groups = targets.map(({ address, labels }) => ({ targets: [address], labels }));
  const job = { job_name: 'live', scrape_interval: '1s', static_configs: groups };
  writeFileSync(config, JSON.stringify({ scrape_configs: [job] }));
  const address = `127.0.0.1:${await freePort()}`;
  const args = [
    `--config.file=${config}`,
    `--storage.tsdb.path=${data}`,
    '--storage.tsdb.retention.time=1y',
    `--web.listen-address=${address}`,
  ];
  const child = spawn('prometheus', [...args, ...flags], { stdio: 'ignore' });
  const exited = once(child, 'exit');
  process.on('exit', () => child.kill('SIGKILL'));
  const url = `http://${address}`;
  await eventually('Prometheus', async () => (await fetch(`${url}/-/ready`).catch(() => {}))?.ok);
  return {
    url,
    pid: child.pid!,
    async stop() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
