import { setTimeout as sleep } from 'node:timers/promises';
import type { App } from './app';

/** A lasting fault, such as a full disk, must not flood the log. */
const QUIET_AFTER_FAILURE_MS = 30_000;

/** Background work that can be asked to finish. */
export interface Job {
  stop(): Promise<void>;
}

/** Runs `turn` now and then again `pauseMs` after each turn ends. A failed turn is logged. */
export function repeat(
  app: App,
  name: string,
  pauseMs: number,
  turn: (stopping: AbortSignal) => Promise<void>,
): Job {
  const stopper = new AbortController();
  const { signal } = stopper;
  let quietUntil = 0;
  const report = (err: unknown): void => {
    if (Date.now() < quietUntil) return;
    quietUntil = Date.now() + QUIET_AFTER_FAILURE_MS;
    app.log.error({ err, job: name }, 'Job failed');
  };
  const finished = (async () => {
    while (!signal.aborted) {
      await turn(signal).catch(report);
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  })();
  return {
    stop() {
      stopper.abort();
      return finished;
    },
  };
}
