import { UserError } from '@/lib/util/errors';
import { ByteCursor } from '../read/cursor';
import type { Elf } from './elf';

export interface BuildInfo {
  /** `go1.26.8`, followed by any experiments. */
  goVersion: string;
  /** `1.26`. */
  release: string;
  buildId: string;
  mainPackage: string;
  mainModule: string;
}

const HEADER_BYTES = 32;
/** Since Go 1.18 the strings follow the header. Before, it pointed at them. */
const INLINE_STRINGS = 2;
const NOTE_HEADER_BYTES = 16;

export function readBuildInfo(elf: Elf): BuildInfo {
  const { name } = elf.file;
  const section = elf.section('.go.buildinfo');
  if (!section) {
    const packed = elf.sections.size === 0 ? ' If it was packed with UPX, unpack it first.' : '';
    throw new UserError('unknown_format', `${name} is not a Go program.${packed}`);
  }
  if (!(section[15] & INLINE_STRINGS)) {
    throw new UserError('unknown_format', `${name} was built before Go 1.18, and cannot be read.`);
  }
  const cursor = new ByteCursor(section, HEADER_BYTES);
  const goVersion = cursor.take(cursor.varint()).toString();
  // The module list lies between two 16-byte markers.
  const modules = cursor.take(cursor.varint()).subarray(16, -16).toString();
  const note = elf.section('.note.go.buildid');
  return {
    goVersion,
    release: /^go(\d+\.\d+)/.exec(goVersion)?.[1] ?? '',
    buildId: note?.toString('latin1', NOTE_HEADER_BYTES).replace(/\0+$/, '') ?? '',
    mainPackage: /^path\t(.*)$/m.exec(modules)?.[1] ?? '',
    mainModule: /^mod\t(\S*)/m.exec(modules)?.[1] ?? '',
  };
}
