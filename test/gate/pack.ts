/** `tsx test/gate/pack.ts NAME RUN...` packs recorded runs as test/fixtures/recorded/NAME.tar.xz. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Profile, StringTable } from 'pprof-format';
import { projectRoot } from '../support/needs';

/** Unzipped, so that xz finds what profiles share, and without the binary's place on this disk. */
function portable(gzipped: Buffer): Uint8Array {
  const profile = Profile.decode(gunzipSync(gzipped));
  const { strings } = profile.stringTable;
  const binaries = new Set(profile.mapping.map(({ filename }) => Number(filename)));
  profile.stringTable = new StringTable();
  strings.forEach((text, index) => {
    const moved = profile.stringTable.dedup(
      binaries.has(index) && text ? `./${basename(text)}` : text,
    );
    if (moved !== index) throw new Error(`"${text}" is in the string table twice`);
  });
  return profile.encode();
}

const [name, ...runs] = process.argv.slice(2);
const folder = fs.mkdtempSync(join(tmpdir(), 'leakscope-pack-'));
for (const run of runs) {
  const copy = join(folder, basename(run));
  for (const part of ['profiles', 'truth.json']) {
    fs.cpSync(join(run, part), join(copy, part), { recursive: true, preserveTimestamps: true });
  }
  for (const file of fs.readdirSync(join(copy, 'profiles')).filter((f) => f.endsWith('.pb.gz'))) {
    const path = join(copy, 'profiles', file);
    fs.writeFileSync(path.slice(0, -'.gz'.length), portable(fs.readFileSync(path)));
    fs.rmSync(path);
  }
}
const archive = join(projectRoot, 'test/fixtures/recorded', `${name}.tar.xz`);
const names = runs.map((run) => basename(run));
execFileSync('tar', ['--sort=name', '--owner=0', '--group=0', '-cJf', archive, ...names], {
  cwd: folder,
});
fs.rmSync(folder, { recursive: true });
