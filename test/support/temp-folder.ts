import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives the run a temporary folder of its own. Workers are killed, and cannot clean up for themselves. */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'leakscope-'));
  // As open as /tmp, because some tests run a program as another user.
  chmodSync(folder, 0o1777);
  Object.assign(process.env, { TMPDIR: folder, TEMP: folder });
  return () => {
    try {
      rmSync(folder, { recursive: true, maxRetries: 3 });
    } catch (error) {
      process.stderr.write(`Could not remove ${folder}: ${error}\n`);
    }
  };
}
