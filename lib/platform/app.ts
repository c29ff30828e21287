import type { Logger } from 'pino';
import type { Store } from '@/lib/store/store';
import type { Attempts } from './access/attempts';
import type { Archive } from './archive';
import type { BodyBudget } from './body';
import type { Config } from './config';
import type { Secrets } from './secrets';
import type { TaskInput, TaskName, TaskOutput } from './task';

/** `move` lists byte arrays within the input to hand over without a copy. They become empty here. */
export type RunTask = <Name extends TaskName>(
  name: Name,
  input: TaskInput<Name>,
  options?: { move?: Uint8Array[] },
) => Promise<TaskOutput<Name>>;

/** The running server's shared parts. */
export interface App {
  config: Config;
  /** Where people reach this server, with no trailing slash: the base of links that leave it. */
  url: string;
  /** Tells this process from other replicas, as the holder of leases. */
  replica: string;
  store: Store;
  log: Logger;
  secrets: Secrets;
  attempts: Attempts;
  bodies: BodyBudget;
  /** Absent where no bucket is set. */
  archive?: Archive;
  run: RunTask;
  queueLengths(): Record<string, number>;
}

// Next.js bundles routes apart from the server that starts it, so they meet in a global.
const holder = globalThis as { leakscopeApp?: App };

export function setApp(app: App): void {
  holder.leakscopeApp = app;
}

export function getApp(): App {
  if (!holder.leakscopeApp) throw new Error('Start Leakscope with "npm start" or "leakscope".');
  return holder.leakscopeApp;
}
