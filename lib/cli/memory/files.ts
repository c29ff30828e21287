import {
  accessSync,
  constants,
  createReadStream,
  existsSync,
  fstatSync,
  openSync,
  readSync,
  writeFileSync,
} from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Elf, isElf } from '@/lib/heap/binary/elf';
import { programPathOf, readCore } from '@/lib/heap/image/core';
import { readDump } from '@/lib/heap/image/dump';
import { isDump } from '@/lib/heap/image/dump-records';
import type { Image } from '@/lib/heap/image/image';
import { memoryOfPieces, type ByteFile, type MemoryPiece } from '@/lib/heap/read/memory';
import type { HoldersCapture } from '@/lib/model/holders';
import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { progressOf } from './text';
import { onDisk } from '../files/on-disk';

export type Source = Pick<HoldersCapture, 'capturedAt' | 'source' | 'pause'> & { image: Image };

const PIECE_BYTES = 16 << 20;

/** It stays open until the command ends. */
export function openFile(
  path: string,
  name: string = path,
  progress?: (bytes: number) => void,
): ByteFile {
  const descriptor = openSync(path, 'r');
  const status = fstatSync(descriptor);
  if (!status.isFile()) throw new UserError('bad_request', `${name} is not a file.`);

  let bytesRead = 0;
  return {
    name,
    size: status.size,

    read(offset, into) {
      progress?.((bytesRead += into.length));
      let filled = 0;
      for (
        let count = 1;
        count > 0 && filled < into.length && offset + filled < status.size;
        filled += count
      ) {
        count = readSync(
          descriptor,
          into,
          filled,
          Math.min(PIECE_BYTES, into.length - filled),
          offset + filled,
        );
      }
      return filled;
    },
  };
}

/** A pipe cannot be read out of order, so it is held in memory. */
async function readStream(stream: AsyncIterable<Buffer>, name: string): Promise<ByteFile> {
  const pieces: MemoryPiece[] = [];
  let size = 0;
  for await (const bytes of stream) {
    pieces.push({ address: size, bytes });
    size += bytes.length;
  }
  return { name, size, ...memoryOfPieces(pieces) };
}

export function openBinaries(paths: string[]): Promise<Elf[]> {
  return Promise.all(paths.map((path) => onDisk(path, async () => new Elf(openFile(path)))));
}

export async function readMemoryFile(
  path: string,
  binaryPaths: string[],
): Promise<Source | HoldersCapture> {
  const name = path === '-' ? 'standard input' : path;
  const status = path === '-' ? undefined : await onDisk(path, (found) => stat(found));
  const isStream = !status || status.isFIFO();
  const file = await onDisk(name, async () =>
    isStream
      ? readStream(status ? createReadStream(path) : process.stdin, name)
      : openFile(path, name, progressOf(`Reading ${name}`)),
  );
  const binaries = await openBinaries(binaryPaths);
  const facts = { capturedAt: isStream ? null : status.mtime.toISOString(), pause: null };
  const needBinary = new UserError(
    'bad_request',
    `Pass the program that wrote ${name} with --binary.`,
  );
  try {
    if (isDump(file)) {
      if (binaries.length === 0) throw needBinary;
      return { ...facts, source: 'dump', image: readDump(file, binaries) };
    }
    const core = isElf(file) ? new Elf(file) : undefined;
    const saved = !core && (await (await import('../files/saved-capture')).readSavedCapture(file));
    if (saved) return saved;
    if (!core?.isCore) throw notMemory(file, core !== undefined);
    try {
      if (binaries.length === 0) throw needBinary;
      return { ...facts, source: 'core', image: readCore(core, binaries) };
    } catch (error) {
      // The program may still be where it ran. What was passed is then its unstripped twin.
      const recorded = isUserError(error) && error.code === 'bad_request' && programPathOf(core);
      if (!recorded || !existsSync(recorded)) throw error;
      return {
        ...facts,
        source: 'core',
        image: readCore(core, [...(await openBinaries([recorded])), ...binaries]),
      };
    }
  } catch (error) {
    if (!isUserError(error) || error.message.includes(name)) throw error;
    throw new UserError(error.code, `${name}: ${error.message}`);
  }
}

function notMemory(file: ByteFile, isProgram: boolean): UserError {
  if (file.size === 0) return new UserError('empty_file', `${file.name} is empty.`);
  const head = Buffer.alloc(4);
  file.read(0, head);
  const compressed = /^(1f8b|28b52ffd|04224d18|fd377a58)/.test(head.toString('hex'));
  let hint = '';
  if (isProgram) hint = ' It is a program: pass it with --binary.';
  if (compressed)
    hint =
      ' It is compressed: unpack it first. If it is a heap profile, use leakscope analyze: a heap profile does not show which variables hold memory.';
  return new UserError(
    'unknown_format',
    `${file.name} is not a core, a heap dump or a saved capture.${hint}`,
  );
}

export function checkWritable(path: string): void {
  writing(path, () => accessSync(existsSync(path) ? path : dirname(path), constants.W_OK));
}

export function writeOutput(path: string, text: string): void {
  writing(path, () => writeFileSync(path, text));
}

function writing(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new UserError('bad_request', `Cannot write ${path}: ${messageOf(error)}`);
  }
}
