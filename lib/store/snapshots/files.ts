import { createHash } from 'node:crypto';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { newId } from '../ids';
import { insertRow, type RunSql, type Store } from '../store';

/** Parts keep a large upload under the databases' and V8's size limits. */
const PART_BYTES = 4 * 1024 * 1024;

const FIND_FILE = 'SELECT "id" FROM "File" WHERE "serviceId" = $1 AND "sha256" = $2';

export interface PackedFile {
  sha256: string;
  size: number;
  parts: Uint8Array<ArrayBuffer>[];
}

/** The slow half of storing a file, to be done before the service is locked. */
export function packFile(bytes: Uint8Array): PackedFile {
  const parts = [];
  for (let start = 0; start < bytes.length; start += PART_BYTES) {
    const part = bytes.subarray(start, start + PART_BYTES);
    parts.push(new Uint8Array(gzipSync(part, { level: constants.Z_BEST_SPEED })));
  }
  return { sha256: createHash('sha256').update(bytes).digest('hex'), size: bytes.length, parts };
}

/** Returns the file's id. Equal bytes are kept once a service. */
export async function ensureFile(
  sql: RunSql,
  serviceId: string,
  file: PackedFile,
): Promise<string> {
  const { sha256, size, parts } = file;
  const [known] = await sql<{ id: string }>(FIND_FILE, [serviceId, sha256]);
  if (known) return known.id;
  const fileId = newId();
  await insertRow(sql, 'File', { id: fileId, serviceId, sha256, size });
  for (const [position, data] of parts.entries()) {
    await insertRow(sql, 'FilePart', { fileId, position, data });
  }
  return fileId;
}

export interface StoredFile {
  id: string;
  /** The snapshot's place in the file. */
  index: number;
  size: number;
  read(): AsyncGenerator<Uint8Array>;
}

/** Null for a collected snapshot, whose bytes are not kept. */
export async function findFileOf(store: Store, snapshotId: string): Promise<StoredFile | null> {
  const row = await store.db.snapshot.findUnique({
    where: { id: snapshotId },
    select: { file: true, fileIndex: true },
  });
  if (!row?.file) return null;
  const { id: fileId, size } = row.file;
  return {
    id: fileId,
    index: row.fileIndex ?? 0,
    size,
    async *read() {
      for (let position = 0, sent = 0; sent < size; position++) {
        const where = { fileId_position: { fileId, position } };
        const part = gunzipSync((await store.db.filePart.findUniqueOrThrow({ where })).data);
        sent += part.length;
        yield part;
      }
    },
  };
}
