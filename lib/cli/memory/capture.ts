import { execFile } from 'node:child_process';
import { join } from 'node:path';
import type { HoldersCapture } from '@/lib/model/holders';
import { UserError } from '@/lib/util/errors';
import { packageRoot } from '@/lib/util/package-root';

export interface CaptureOptions {
  /** An unstripped build of the program. */
  binary?: string;
  maxPauseMs?: number;
  /** Aborting is safe at any moment: the kernel resumes the process. */
  signal?: AbortSignal;
}

/**
 * Captures a running process from a child process, so that the caller's event loop stays free and
 * the copied memory, secrets and all, goes when the child ends. It rejects with a `UserError`.
 */
export function capturePid(pid: number, options: CaptureOptions = {}): Promise<HoldersCapture> {
  const { binary, maxPauseMs, signal } = options;
  const args = [join(packageRoot, 'dist/cli.js'), 'holders', `--pid=${pid}`, '--json'];
  if (binary) args.push(`--binary=${binary}`);
  if (maxPauseMs) args.push(`--max-pause=${maxPauseMs}ms`);
  return new Promise((resolve, reject) => {
    execFile(process.execPath, args, { signal, maxBuffer: Infinity }, (error, stdout, stderr) => {
      if (!error) return resolve(JSON.parse(stdout) as HoldersCapture);
      const cause = /^leakscope: ([^]*)/m.exec(stderr)?.[1].trim();
      const ended = `The capture ended early (${error.signal ?? error.code}). Process ${pid} is still running.`;
      reject(new UserError('target_failed', cause ?? ended));
    });
  });
}
