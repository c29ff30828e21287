import { UserError } from '@/lib/util/errors';
import type { Snapshot } from '@/lib/profile/model';
import { diagnose, refuseForeign } from './diagnose';
import type { FileFormat } from './file-format';
import { goVersionOf } from './go-version';
import { holdersSummary } from './holders/format';
import type { Limits } from './limits';
import { pprofProfile } from './pprof-format';
import { executionTrace } from './trace/format';

/** The first that matches reads the file. pprof has no magic number, so those with one go first. */
const FILE_FORMATS: FileFormat[] = [executionTrace, pprofProfile, holdersSummary];

export interface FileOptions {
  name: string;
  limits: Limits;
  /** The gzip stream that held these bytes ended early. */
  cutShort: boolean;
}

export interface FileContent {
  snapshots: Snapshot[];
  warnings: string[];
}

const MOST_WARNINGS = 20;

/** Reads one unpacked file. Readers load on demand, so that each format pays only for its own. */
export async function readFile(bytes: Uint8Array, options: FileOptions): Promise<FileContent> {
  const warnings = new Set<string>();
  const warn = (message: string): void => {
    if (warnings.size < MOST_WARNINGS) warnings.add(message);
  };
  const snapshots = await readSnapshots(bytes, options, warn).catch((error: unknown) => {
    // V8 has limits of its own, such as 16 million entries in a map.
    if (!(error instanceof RangeError)) throw error;
    throw new UserError(
      'limit_exceeded',
      `The file holds more than Node.js can (${error.message}).`,
    );
  });
  if (snapshots.length === 0)
    throw options.cutShort ? gzipCutShort() : diagnose(bytes, [...warnings]);
  if (options.cutShort) warn('The gzip data is cut short. What came before the cut was read.');
  for (const snapshot of snapshots) {
    const goVersion = snapshot.goVersion ?? goVersionOf(snapshot.stacks.frames);
    if (goVersion) snapshot.goVersion = goVersion;
  }
  return { snapshots, warnings: [...warnings] };
}

async function readSnapshots(
  bytes: Uint8Array,
  { name, limits, cutShort }: FileOptions,
  warn: (message: string) => void,
): Promise<Snapshot[]> {
  if (bytes.length === 0) {
    if (cutShort) throw gzipCutShort();
    throw new UserError(
      'empty_file',
      'The file is empty. The command that wrote it probably failed.',
    );
  }
  const format = FILE_FORMATS.find(({ matches }) => matches(bytes));
  if (format) {
    if (cutShort && !format.readsPart) throw gzipCutShort();
    return format.read(bytes, { name, limits, warn });
  }
  refuseForeign(bytes);
  const { readText } = await import('./unwrap/read-text');
  return readText(bytes, limits, warn);
}

function gzipCutShort(): UserError {
  return new UserError(
    'truncated',
    'The file is cut short: its gzip data ends early. Capture or copy it again.',
  );
}
