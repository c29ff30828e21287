import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { projectRoot } from './needs';

const binary = join(projectRoot, '.cache/pushers');

/** The first build fetches Grafana's modules through the Go proxy. Later ones come from Go's cache. */
export async function buildPushers() {
  const args = ['build', '-trimpath', '-buildvcs=false', '-o', binary];
  await promisify(execFile)('go', args, { cwd: join(projectRoot, 'test/pushers') });
}

/** It runs until its standard input is closed, which `finish` does. */
export function startPusher(args: string[], token = '') {
  const child = spawn(binary, args, { env: { ...process.env, TOKEN: token } });
  const closed = once(child, 'close');
  let errors = '';
  child.stderr.on('data', (chunk) => (errors += chunk));
  return {
    /** Resolves with what the client complained of. */
    async finish(input = '') {
      child.stdin.end(input);
      await closed;
      return errors.trim();
    },
  };
}

/** What Alloy would scrape from one run of a process that leaks at `main.hold`, turn by turn. */
export async function scrapeRun(turns: number) {
  const run = promisify(execFile)(binary, ['scrapes', String(turns)], { maxBuffer: 1 << 28 });
  return (await run).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as Record<'deltaHeap' | 'deltaBlock' | 'allocs', string>);
}
