import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { leaklabDir, type Scenario } from './leaklab';
import { projectRoot } from './needs';

const run = promisify(execFile);
const binary = join(projectRoot, '.cache/leaklab-libraries');

/**
 * Builds the leaklab that misuses real libraries, for `startLeaklab({ binary })`. The first build
 * fetches them through the Go proxy. Later ones come from Go's cache.
 */
export async function buildLibraryLab(): Promise<{ binary: string; scenarios: Scenario[] }> {
  const args = ['build', '-trimpath', '-buildvcs=false', '-o', binary];
  await run('go', args, { cwd: join(leaklabDir, 'libraries') });
  return { binary, scenarios: JSON.parse((await run(binary, ['-list'])).stdout) };
}
