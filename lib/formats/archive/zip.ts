import { crc32, inflateRawSync, constants } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { asBuffer } from '../bytes';
import type { InputBudget } from '../limits';
import { entryTime, type ArchiveEntry } from './entry';

const STORED = 0;
const DEFLATED = 8;
const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;

/** Lists every entry before any is unpacked, so that passing a limit costs nothing. */
export async function zipEntries(bytes: Uint8Array, budget: InputBudget): Promise<ArchiveEntry[]> {
  const archive = asBuffer(bytes);
  try {
    // yauzl's own decoding refuses names such as "../x", which are harmless here.
    const zip = await yauzl.fromBufferPromise(archive, {
      decodeStrings: false,
      validateEntrySizes: false,
    });
    budget.spendEntries(zip.entryCount);
    const entries: ArchiveEntry[] = [];
    for await (const entry of zip.eachEntry()) {
      const name = yauzl.getFileNameLowLevel(
        entry.generalPurposeBitFlag,
        entry.fileNameRaw,
        entry.extraFields,
        false,
      );
      if (
        name.endsWith('/') ||
        ((entry.externalFileAttributes >>> 16) & FILE_TYPE) === SYMBOLIC_LINK
      )
        continue;
      budget.spendBytes(entry.uncompressedSize);
      const modifiedAt = entryTime(entry.getLastModDate({ timezone: 'UTC' }));
      entries.push({ name, modifiedAt, load: () => unpack(zip, entry, archive) });
    }
    return entries;
  } catch (error) {
    if (isUserError(error)) throw error;
    throw new UserError(
      'truncated',
      'The zip archive is cut short or damaged: its list of files cannot be read. Copy it again.',
    );
  }
}

async function unpack(zip: ZipFile, entry: Entry, archive: Buffer): Promise<Uint8Array> {
  const { compressionMethod, compressedSize, uncompressedSize } = entry;
  if (entry.isEncrypted()) {
    throw new UserError(
      'unknown_format',
      'It is locked with a password. Unpack the archive first.',
    );
  }
  if (compressionMethod !== STORED && compressionMethod !== DEFLATED) {
    throw new UserError(
      'unknown_format',
      `It is packed with zip method ${compressionMethod}, and only deflate is read. Unpack the archive first.`,
    );
  }
  try {
    const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    const packed = archive.subarray(fileDataStart, fileDataStart + compressedSize);
    // The stated size is what the budget paid for, so it is enforced.
    const sizes = {
      maxOutputLength: uncompressedSize + 1,
      chunkSize: uncompressedSize + constants.Z_MIN_CHUNK,
    };
    const bytes = compressionMethod === STORED ? packed : inflateRawSync(packed, sizes);
    if (bytes.length !== uncompressedSize || crc32(bytes) !== entry.crc32)
      throw new Error('its checksum is wrong');
    return bytes;
  } catch (error) {
    throw new UserError('corrupt', `The zip entry is damaged (${messageOf(error)}).`);
  }
}
