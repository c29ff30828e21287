import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { projectRoot } from './needs';
import { scratchDir } from './server';

const run = promisify(execFile);

/** A stripped program, its heap profile as Go named it and as bare addresses, and another build. */
export async function bareAddresses() {
  const folder = scratchDir();
  const [binary, otherBuild, bare] = ['app', 'app-other', 'heap.txt'].map((name) =>
    join(folder, name),
  );
  const cwd = join(projectRoot, 'test/fixtures/formats/programs/bare');
  const build = (output: string, ...flags: string[]) =>
    run('go', ['build', '-trimpath', '-buildvcs=false', ...flags, '-o', output], { cwd });
  await Promise.all([build(binary, '-ldflags=-s -w'), build(otherBuild, '-gcflags=-N -l')]);
  const { stdout: named } = await run(binary);
  writeFileSync(bare, named.replace(/^#\t.*\n/gm, ''));
  return { binary, otherBuild, bare, named };
}
