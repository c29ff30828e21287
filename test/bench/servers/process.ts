import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { send } from './http';
import type { Instance, Run } from './types';

const START_TIMEOUT_MS = 60_000;
const START_CHECK_MS = 200;

/** One running copy of a server. */
export class ServerProcess {
  readonly debugPort: number;
  hasExited = false;
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;

  constructor(
    run: Run,
    instance: Instance,
    private readonly logFile: string,
  ) {
    const { server, extraArguments = [] } = run;
    this.debugPort = instance[server.debugPort];
    const flags = [...server.configure(instance), ...extraArguments];
    const log = openSync(logFile, 'w');
    this.child = spawn(join(instance.packageRoot, server.binary), flags, {
      cwd: instance.folder,
      // Nothing is inherited: a proxy or GOGC in the caller's environment would change the run.
      env: { HOME: instance.folder, TMPDIR: instance.folder },
      stdio: ['ignore', log, log],
    });
    closeSync(log);
    this.exited = new Promise((resolve) => {
      const onEnd = () => {
        this.hasExited = true;
        resolve();
      };
      this.child.on('exit', onEnd).on('error', onEnd);
    });
  }

  async waitUntilListening(signal: AbortSignal): Promise<void> {
    const deadline = performance.now() + START_TIMEOUT_MS;
    while (!this.hasExited && performance.now() < deadline) {
      await sleep(START_CHECK_MS, undefined, { signal });
      const reply = await send(this.debugPort, { path: '/debug/pprof/cmdline' }).catch(() => null);
      if (reply) return;
    }
    throw new Error(`The server did not start. See ${this.logFile}.`);
  }

  /** The kernel's high-water mark, which includes peaks between polls. 0 after an exit. */
  readPeakRssBytes(): number {
    if (this.hasExited) return 0;
    const status = readFileSync(`/proc/${this.child.pid}/status`, 'utf8');
    return Number(/^VmHWM:\s+(\d+) kB/m.exec(status)?.[1] ?? 0) * 1024;
  }

  /** Its data is thrown away, and a graceful stop would wait for the leaked requests. */
  kill(): Promise<void> {
    this.child.kill('SIGKILL');
    return this.exited;
  }
}
