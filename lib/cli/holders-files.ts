import {
  accessSync,
  constants,
  existsSync,
  fstatSync,
  openSync,
  readSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { Elf, isElf } from '@/lib/heap/binary/elf';
import { programPathOf, readCore } from '@/lib/heap/image/core';
import { readDump } from '@/lib/heap/image/dump';
import { isDump } from '@/lib/heap/image/dump-records';
import type { Image } from '@/lib/heap/image/image';
import type { ByteFile } from '@/lib/heap/read/memory';
import type { HoldersCapture } from '@/lib/model/holders';
import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { onDisk } from './on-disk';

export type Source = Pick<HoldersCapture, 'capturedAt' | 'source' | 'pause'> & { image: Image };

const PIECE_BYTES = 16 << 20;

/** It stays open until the command ends. */
export function openFile(path: string, name: string = path): ByteFile & { modified: Date | null } {
  const descriptor = path === '-' ? 0 : openSync(path, 'r');
  const status = fstatSync(descriptor);
  if (status.isDirectory()) throw new UserError('bad_request', `${name} is a folder.`);
  if (!status.isFile()) return { ...readStream(descriptor, name), modified: null };
  return {
    name,
    size: status.size,
    modified: status.mtime,
    read(offset, into) {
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
function readStream(descriptor: number, name: string): ByteFile {
  const pieces: Buffer[] = [];
  let size = 0;
  for (let count = 1; count > 0; size += count) {
    if (size === pieces.length * PIECE_BYTES) pieces.push(Buffer.alloc(PIECE_BYTES));
    const offset = size % PIECE_BYTES;
    count = readSync(descriptor, pieces.at(-1)!, offset, PIECE_BYTES - offset, null);
  }
  return {
    name,
    size,
    read(offset, into) {
      const end = Math.min(size, offset + into.length);
      for (let at = offset; at < end;) {
        at += pieces[Math.floor(at / PIECE_BYTES)].copy(into, at - offset, at % PIECE_BYTES);
      }
      return Math.max(0, end - offset);
    },
  };
}

export function openBinaries(paths: string[]): Promise<Elf[]> {
  return Promise.all(paths.map((path) => onDisk(path, async () => new Elf(openFile(path)))));
}

export async function readMemoryFile(path: string, binaryPaths: string[]): Promise<Source> {
  const name = path === '-' ? 'standard input' : path;
  const file = await onDisk(name, async () => openFile(path, name));
  const binaries = await openBinaries(binaryPaths);
  const facts = { capturedAt: file.modified?.toISOString() ?? null, pause: null };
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
    if (!core?.isCore) throw notMemory(file, core !== undefined);
    const recorded = binaries.length === 0 ? programPathOf(core) : undefined;
    if (recorded && existsSync(recorded)) binaries.push(...(await openBinaries([recorded])));
    if (binaries.length === 0) throw needBinary;
    return { ...facts, source: 'core', image: readCore(core, binaries) };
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
  if (isProgram) hint = ' It is a program, which goes after --binary.';
  if (compressed)
    hint = ' It is compressed: unpack it first. A heap profile does not say who holds memory.';
  return new UserError('unknown_format', `${file.name} is not a core or a heap dump.${hint}`);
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
