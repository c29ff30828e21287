import { isUserError, UserError } from '@/lib/util/errors';
import { memoryImageRefusal } from '@/lib/model/memory-image';
import type { Snapshot } from '@/lib/profile/model';
import type { ArchiveEntry } from './archive/entry';
import { gzipInText } from './archive/envelope';
import { gunzip, isGzip } from './archive/gzip';
import { hasMagic } from './bytes';
import { InputBudget, DEFAULT_LIMITS, limitError, type Limits } from './limits';
import { readFile } from './read-file';

export interface ReadOptions {
  /** The file's name or path. It is only ever a hint, and never decides the format. */
  name?: string;
  limits?: Limits;
}

/** One readable file: the input itself, or an entry of the archive that the input is. */
export interface ReadFile {
  /** The entry's path within its archive. Null for the input itself. */
  entry: string | null;
  bytes: Uint8Array;
  /** An entry's own time, in milliseconds since the epoch. */
  modifiedAt: number | null;
  /** At least one, in the file's order. */
  snapshots: Snapshot[];
  warnings: string[];
}

export interface ReadResult {
  /** At least one. */
  files: ReadFile[];
  warnings: string[];
  /** Archive entries that could not be read. Each is named in `warnings` too. */
  skipped: { entry: string; reason: string }[];
}

type Place = Pick<ReadFile, 'entry' | 'modifiedAt'>;

/** Layers of gzip and archives. An archive can be made to contain itself. */
const DEEPEST_PACKING = 6;
const LONGEST_ENTRY_NAME = 1024;

/** Reads any supported input by its content. Throws a `UserError` when nothing in it is usable. */
export async function readInput(bytes: Uint8Array, options: ReadOptions = {}): Promise<ReadResult> {
  const { name = '', limits = DEFAULT_LIMITS } = options;
  if (bytes.length > limits.uploadBytes) {
    throw limitError(limits, 'uploadBytes', "The file's size in bytes");
  }
  const reading = new Reading(name, limits);
  await reading.take(bytes, { entry: null, modifiedAt: null }, 0);
  if (reading.result.files.length === 0) throw reading.firstLimit ?? nothingUsable(reading.result);
  return reading.result;
}

/** Throws if the input is a core or a heap dump, or has one packed inside. It decodes nothing else. */
export async function refuseMemoryImages(bytes: Uint8Array, limits: Limits): Promise<void> {
  let refusal: string | undefined;
  const reading = new Reading('', limits, async (file, { name }) => {
    const own = memoryImageRefusal(file);
    refusal ??= own && (name ? `${name}: ${own}` : own);
    return { snapshots: [], warnings: [] };
  });
  await reading.take(bytes, { entry: null, modifiedAt: null }, 0);
  if (refusal) throw new UserError('unknown_format', refusal);
}

class Reading {
  readonly result: ReadResult = { files: [], warnings: [], skipped: [] };
  firstLimit: UserError | undefined;
  private readonly budget: InputBudget;

  constructor(
    private readonly name: string,
    private readonly limits: Limits,
    private readonly read: typeof readFile = readFile,
  ) {
    this.budget = new InputBudget(limits);
  }

  async take(own: Uint8Array, place: Place, outerLayers: number): Promise<void> {
    const { bytes, cutShort, layers } = await this.unzipped(own, outerLayers);
    const warn = (message: string): void => {
      this.result.warnings.push(place.entry === null ? message : `${place.entry}: ${message}`);
    };
    const entries = await this.entriesOf(bytes, warn);
    if (entries) {
      if (cutShort) warn('The gzip data is cut short, so files may be missing.');
      for (const entry of entries) await this.takeEntry(entry, place, layers + 1);
      return;
    }
    const name = place.entry ?? this.name;
    const { snapshots, warnings } = await this.read(bytes, { name, limits: this.limits, cutShort });
    this.budget.spendSnapshots(snapshots.length);
    this.result.files.push({ ...place, bytes: own, snapshots, warnings });
    warnings.forEach(warn);
  }

  private async unzipped(
    own: Uint8Array,
    outerLayers: number,
  ): Promise<{ bytes: Uint8Array; cutShort: boolean; layers: number }> {
    let bytes = own;
    let cutShort = false;
    for (let layers = outerLayers; layers <= DEEPEST_PACKING; layers++) {
      const packed = isGzip(bytes) ? bytes : gzipInText(bytes);
      if (!packed) return { bytes, cutShort, layers };
      const inner = await gunzip(packed, this.budget);
      bytes = inner.bytes;
      cutShort ||= inner.cutShort;
    }
    throw new UserError(
      'unknown_format',
      `It is packed more than ${DEEPEST_PACKING} layers deep. Unpack it first.`,
    );
  }

  private async entriesOf(
    bytes: Uint8Array,
    warn: (message: string) => void,
  ): Promise<ArchiveEntry[] | null> {
    let entries: ArchiveEntry[];
    if (hasMagic(bytes, 'PK\x03\x04') || hasMagic(bytes, 'PK\x05\x06')) {
      entries = await (await import('./archive/zip')).zipEntries(bytes, this.budget);
    } else if (hasMagic(bytes, 'ustar\0', 257) || hasMagic(bytes, 'ustar  \0', 257)) {
      entries = await (await import('./archive/tar')).tarEntries(bytes, this.budget, warn);
    } else {
      return null;
    }
    const { compare } = new Intl.Collator('en', { numeric: true });
    return entries.sort((a, b) => compare(a.name, b.name));
  }

  private async takeEntry(entry: ArchiveEntry, archive: Place, layers: number): Promise<void> {
    const own = entry.name
      .slice(-LONGEST_ENTRY_NAME)
      .replace(/^\.\//, '')
      .replace(/\p{Cc}/gu, '\ufffd');
    const path = archive.entry === null ? own : `${archive.entry}/${own}`;
    try {
      const modifiedAt = entry.modifiedAt ?? archive.modifiedAt;
      await this.take(await entry.load(), { entry: path, modifiedAt }, layers);
    } catch (error) {
      if (!isUserError(error) || this.budget.exhausted) throw error;
      this.result.skipped.push({ entry: path, reason: error.message });
      this.result.warnings.push(`Skipped ${path}: ${error.message}`);
      // With nothing else to show, a limit is the cause to name.
      if (error.code === 'limit_exceeded')
        this.firstLimit ??= new UserError(error.code, `${path}: ${error.message}`);
    }
  }
}

function nothingUsable({ skipped }: ReadResult): UserError {
  if (skipped.length === 0) return new UserError('empty_file', 'The archive is empty.');
  const [{ entry, reason }] = skipped;
  const others = skipped.length > 1 ? ` ${skipped.length - 1} more could not be read either.` : '';
  return new UserError(
    'unknown_format',
    `The archive holds nothing that Leakscope reads. ${entry}: ${reason}${others}`,
  );
}
