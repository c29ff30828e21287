import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchDir } from './server';

export function writeFiles(files: Record<string, string | Uint8Array>, root = scratchDir()) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}

/** Commits all of a folder, which becomes a repository if it is none, and returns the hash. */
export function commit(root: string, tag?: string) {
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
  const env = { ...process.env, GIT_CONFIG_GLOBAL: '/dev/null' };
  const git = (...args: string[]) =>
    execFileSync('git', [...identity, ...args], { cwd: root, env, stdio: 'pipe' })
      .toString()
      .trim();
  git('init');
  git('add', '-A');
  git('commit', '-m', 'Change');
  if (tag) git('tag', tag);
  return git('rev-parse', 'HEAD');
}

/** A file whose function `Run` sends on line 4, with `note` to tell copies apart. */
export function goFile(note: string, name = 'work') {
  return `package ${name}\n\nfunc Run(out chan int) {\n\tout <- 1 // ${note}\n\tclose(out)\n}\n`;
}

export const runAt = (file: string, inPackage = 'example.com/shop/work') => ({
  function: `${inPackage}.Run`,
  file,
  line: 4,
});

/** The note of the copy that was found, or the reason that there is none. */
export const noteOf = (found) =>
  'text' in found ? /\/\/ (.*)/.exec(found.text)![1] : found.reason;
