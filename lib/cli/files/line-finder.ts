import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { baseName } from '@/lib/formats/addresses';
import type { LineFinder } from '@/lib/formats/symbols/binary';
import type { Frame } from '@/lib/profile/model';

/** Asks the system's addr2line. Where that fails, `warn` is told why and nothing is found. */
export function addr2line(binary: string, warn: (message: string) => void): LineFinder {
  return (addresses) =>
    new Promise((done) => {
      const flags = ['-a', '-f', '-i', '-C', '-e', resolve(binary)];
      const child = execFile(
        'addr2line',
        flags,
        { maxBuffer: 2 ** 28 },
        (error, stdout, stderr) => {
          if (!error) return done(readReply(stdout, baseName(binary)));
          warn(
            error.code === 'ENOENT'
              ? 'Some addresses have no line number, because addr2line is not on PATH. Install binutils.'
              : `addr2line could not read ${binary}: ${stderr.trim() || error.message}`,
          );
          done(new Map());
        },
      );
      // An early exit breaks the pipe, and the callback reports why.
      child.stdin?.on('error', () => {});
      child.stdin?.end(addresses.map((address) => `0x${address.toString(16)}\n`).join(''));
    });
}

/** Each address is followed by a name and a place for every frame there, innermost first. */
function readReply(reply: string, module: string): Map<number, Frame[]> {
  const resolved = new Map<number, Frame[]>();
  const lines = reply.trimEnd().split('\n');
  let frames: Frame[] = [];
  for (let i = 0; i < lines.length; i++) {
    if (/^0x[\da-f]+$/.test(lines[i])) {
      resolved.set(Number(lines[i]), (frames = []));
      continue;
    }
    const name = lines[i++];
    const [, file = '??', line = ''] = /^(.*):(\d+|\?)/.exec(lines[i] ?? '') ?? [];
    if (name === '??') continue;
    frames.push({
      function: name,
      file: file === '??' || !file ? module : file,
      line: Number(line) || 0,
    });
  }
  return resolved;
}
