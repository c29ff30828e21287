import { getPriority, setPriority } from 'node:os';
import { workerData } from 'piscina';
import { setCacheBudget } from '@/lib/util/cache';
import { openStore } from '@/lib/store/connection/open';
import { isReachable } from '@/lib/store/store';
import type { Config } from '@/lib/platform/config';
import { asUserError } from '@/lib/platform/failures';
import { createLog } from '@/lib/platform/log';
import { loadSecrets } from '@/lib/platform/secrets';
import type { Task, TaskName, TaskResult } from '@/lib/platform/task';
import { tuneV8ForMemory } from '@/lib/platform/v8-flags';
import { tasks } from './tasks';

const { config, niceness } = workerData as { config: Config; niceness: number };
const { databaseUrl, limits, settings } = config;
tuneV8ForMemory();
setCacheBudget(config.memory.cacheBytesAThread);
try {
  // Only on Linux is a priority the thread's own, and not the whole process's.
  if (process.platform === 'linux') setPriority(Math.min(19, getPriority() + niceness));
} catch {
  // A sandbox may refuse it. The thread then competes with pages as an equal.
}
const context = {
  store: await openStore(databaseUrl, createLog(config)),
  limits,
  settings,
  secrets: loadSecrets(config),
};
// The first query loads Prisma's compiler, which is best done before a task is waiting.
await isReachable(context.store);

export default async function run(job: { name: TaskName; input: unknown }): Promise<TaskResult> {
  try {
    return { output: await (tasks[job.name] as Task<unknown, unknown>).run(context, job.input) };
  } catch (error) {
    const refusal = asUserError(error);
    if (!refusal) throw error;
    return { refusal: { code: refusal.code, message: refusal.message } };
  }
}
