import { readFile } from 'node:fs/promises';
import type { ReadResult } from '@/lib/formats/read';
import { Binary } from '@/lib/formats/symbols/binary';
import { nameAddresses } from '@/lib/formats/symbols/name-addresses';
import { addr2line } from './line-finder';

import { onDisk } from './on-disk';

/** A series of files asks for the same addresses again. */
const opened = new Map<string, { binary: Binary; warnings: string[] }>();

/** Applies `--binary`. */
export async function resolveAddresses(result: ReadResult, paths: string[]): Promise<ReadResult> {
  for (const path of paths.filter((each) => !opened.has(each))) {
    const warnings: string[] = [];
    const bytes = await onDisk(path, (file) => readFile(file));
    opened.set(path, {
      binary: new Binary(
        path,
        bytes,
        addr2line(path, (text) => warnings.push(text)),
      ),
      warnings,
    });
  }
  const given = paths.map((path) => opened.get(path)!);
  const warnings = new Set(result.warnings);
  const files = [];
  for (const file of result.files) {
    const snapshots = [];
    for (const snapshot of file.snapshots) {
      const named = await nameAddresses(
        snapshot,
        given.map(({ binary }) => binary),
      );
      snapshots.push(named.snapshot);
      for (const warning of named.warnings) warnings.add(warning);
    }
    files.push({ ...file, snapshots });
  }
  return {
    ...result,
    files,
    warnings: [...new Set([...warnings, ...given.flatMap((each) => each.warnings)])],
  };
}
