import { join } from 'node:path';
import pLimit from 'p-limit';
import { Archiver } from '@/lib/archive/archiver';
import { Bucket } from '@/lib/archive/bucket';
import { createArchive } from '@/lib/archive/reader';
import { readArchiveStatus } from '@/lib/archive/status';
import { archiveTasks } from '@/lib/archive/tasks';
import { applyRetention } from '@/lib/collect/retention';
import type { App } from '@/lib/platform/app';
import type { ArchiveRead } from '@/lib/platform/archive';
import { readConfig } from '@/lib/platform/config';
import { task, type Task, type TaskContext } from '@/lib/platform/task';
import type { Snapshot } from '@/lib/profile/model';
import { openStore } from '@/lib/store/connection/open';
import { migrate } from '@/lib/store/migrate';
import type { Store } from '@/lib/store/store';
import { scratchDir } from './server';
import { contents, sampleKey } from './snapshots';

export async function emptyStore(dataDir = scratchDir()) {
  const url = `file:${join(dataDir, 'leakscope.db')}`;
  await migrate(url);
  return openStore(url);
}

/** The archive's own code over a store, with its tasks run one at a time in this thread. */
export function archiveOver(store: Store, env: Record<string, string>) {
  const config = readConfig(env, {});
  const tasks: Record<string, Task<unknown, unknown>> = {
    ...archiveTasks,
    retention: task('upkeep', applyRetention),
  };
  const [thread, logged] = [pLimit(1), [] as string[]];
  const log = (...parts: { err?: Error }[]) =>
    logged.push(parts.map((part) => part?.err?.stack ?? JSON.stringify(part)).join(' '));
  const app = {
    config,
    store,
    log: { info: log, warn: log, error: log },
    run: (name: string, input: unknown) =>
      thread(() =>
        tasks[name].run({ ...config, store } as unknown as TaskContext, structuredClone(input)),
      ),
  } as unknown as App;
  const bucket = new Bucket(config.settings);
  const archive = createArchive(app, bucket);
  const status = async () => (await readArchiveStatus(app))!;
  return {
    app,
    logged,
    status,
    /** As the first turn after a start: it writes, lists the bucket, and applies retention. */
    async turn() {
      await new Archiver(app, bucket).turn();
      return status();
    },
    bringBack: (...reads: ArchiveRead[]) => archive.bringBack(reads),
    release: () => app.run('releaseHeld', { idleSince: Date.now() + 1, keptBytes: 0 }),
  };
}

/** All that a snapshot holds, in a form that does not depend on ids or order. */
export function everythingIn(snapshot: Snapshot) {
  const { goroutines, metrics, detail, sampleTypes, period, durationMs } = snapshot;
  const listed =
    goroutines &&
    Array.from(goroutines.ids, (id, i) => [
      id,
      goroutines.parentIds[i],
      goroutines.waitMinutes[i],
      sampleKey(snapshot, goroutines.samples[i]),
    ]);
  return { samples: contents(snapshot), listed, metrics, detail, sampleTypes, period, durationMs };
}
