import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../../.cache/debian-servers', import.meta.url));

/** Returns the package's root. Installing it instead would start a system service. */
export function unpackDebianPackage(name: string): string {
  const root = join(CACHE, name);
  if (existsSync(root)) return root;
  mkdirSync(CACHE, { recursive: true });
  const download = mkdtempSync(join(CACHE, 'download-'));
  try {
    execFileSync('apt-get', ['download', name], { cwd: download, stdio: 'pipe' });
    const [archive] = readdirSync(download);
    execFileSync('dpkg', ['-x', archive, 'root'], { cwd: download, stdio: 'pipe' });
    renameSync(join(download, 'root'), root);
  } catch (cause) {
    throw new Error(`Could not fetch ${name}. This needs Debian 12, after apt-get update.`, {
      cause,
    });
  } finally {
    rmSync(download, { recursive: true, force: true });
  }
  return root;
}
