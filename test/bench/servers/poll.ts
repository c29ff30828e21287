import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { send } from './http';
import type { Server } from './types';

const LARGEST_WHOLE_PAGE_BYTES = 256 * 1024;
const RUNTIME_SERIES = /^(# (HELP|TYPE) )?(go|process)_.*\n/gm;

/** Saves one round of profiles and metrics. A failed request leaves a gap, as in real polling. */
export async function poll(server: Server, port: number, runFolder: string, round: number) {
  const number = String(round).padStart(4, '0');
  const save = async (path: string, file: string, trim = (body: Buffer) => body) => {
    try {
      const { body } = await send(port, { path });
      writeWhole(runFolder, join('profiles', file), trim(body));
    } catch (error) {
      console.warn(`${runFolder}: no ${file}: ${error}`);
    }
  };
  await save('/debug/pprof/heap', `heap-${number}.pb.gz`);
  await save('/debug/pprof/goroutine', `goroutine-${number}.pb.gz`);
  if (server.hasMetricsPage) await save('/metrics', `metrics-${number}.txt`, trimMetricsPage);
}

/** A recording may be read while it goes on, so no file is ever seen half written. */
export function writeWhole(runFolder: string, file: string, contents: Buffer | string): void {
  const partial = join(runFolder, '.partial');
  writeFileSync(partial, contents);
  renameSync(partial, join(runFolder, file));
}

function trimMetricsPage(page: Buffer): Buffer {
  if (page.length <= LARGEST_WHOLE_PAGE_BYTES) return page;
  return Buffer.from(page.toString().match(RUNTIME_SERIES)?.join('') ?? '');
}
