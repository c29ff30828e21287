import { isUserError, UserError, type ErrorCode } from '@/lib/util/errors';
import { captureTimes } from '@/lib/formats/capture-time';
import type { Limits } from '@/lib/formats/limits';
import { readInput, type ReadFile } from '@/lib/formats/read';
import { snapshotJson, type SnapshotJson } from '@/lib/profile/series/summary';
import type { TaskContext } from '@/lib/platform/task';
import { packFile } from '@/lib/store/snapshots/files';
import { saveSnapshots, type NewSnapshot } from '@/lib/store/snapshots/save';
import { ensureService, type Service } from '@/lib/store/services';
import { labelledByFolder } from './archive-labels';
import { isMultipart, readMultipart } from './multipart';
import { suggestService, toLabel } from './names';

export interface Upload {
  body: Uint8Array;
  contentType: string;
  /** When absent, the first readable file suggests it. */
  service?: string;
  instance?: string;
  version?: string;
  /** The sender's word for the capture time, which beats the file's own. */
  at?: number;
  name?: string;
  modifiedAt?: number;
}

export interface UploadReply {
  service: string;
  /** `duplicate` marks one that was stored before, and was not stored again. */
  snapshots: (SnapshotJson & { duplicate: boolean })[];
  warnings: string[];
  /** Files that could not be read. Each is named in `warnings` too. */
  errors: { file: string; code: ErrorCode; message: string }[];
}

const KEPT_WARNINGS = 5;

interface SentFile {
  name?: string;
  bytes: Uint8Array;
}

/** Stores every readable file of a request. It fails only when there is none. */
export async function ingestUpload(
  { store, limits }: TaskContext,
  upload: Upload,
): Promise<UploadReply> {
  const reply: Omit<UploadReply, 'service'> = { snapshots: [], warnings: [], errors: [] };
  const sent = await sentFiles(upload);
  let service: Service | undefined;
  for (const { name, bytes } of sent) {
    const about = (text: string): string => (sent.length > 1 ? `${name}: ${text}` : text);
    const read = await tryReading(bytes, name, limits);
    if (isUserError(read)) {
      reply.errors.push({ file: name ?? '', code: read.code, message: read.message });
      reply.warnings.push(about(read.message));
      continue;
    }
    const dated = read.files.flatMap((file) => datedSnapshots(file, { ...upload, name }));
    const snapshots = read.files[0].entry === null ? dated : labelledByFolder(dated);
    service ??= await ensureService(
      store,
      upload.service ?? suggestService(snapshots.map(({ snapshot }) => snapshot)),
    );
    for (const { summary, duplicate } of await saveSnapshots(store, service.id, snapshots)) {
      reply.snapshots.push({ ...snapshotJson(summary, service.name), duplicate });
    }
    reply.warnings = reply.warnings.concat(read.warnings.map(about));
  }
  if (!service) throw new UserError(reply.errors[0].code, reply.warnings.slice(0, 20).join('\n'));
  return { service: service.name, ...reply };
}

async function sentFiles({ body, contentType, name }: Upload): Promise<SentFile[]> {
  if (!isMultipart(contentType)) return [{ name, bytes: body }];
  const parts = await readMultipart(body, contentType);
  if (parts.length === 0) throw new UserError('empty_file', 'The request holds no files.');
  return parts.map(({ field, fileName, bytes }) => ({ name: fileName ?? field, bytes }));
}

function tryReading(
  bytes: Uint8Array,
  name: string | undefined,
  limits: Limits,
): Promise<Awaited<ReturnType<typeof readInput>> | UserError> {
  return readInput(bytes, { name, limits }).catch((error: unknown) => {
    if (isUserError(error)) return error;
    throw error;
  });
}

function datedSnapshots(file: ReadFile, upload: Upload): NewSnapshot[] {
  const { at: given, name, modifiedAt, instance, version = '' } = upload;
  const times = captureTimes(file, { given, name, modifiedAt, now: Date.now() });
  const packed = packFile(file.bytes);
  const fileName = toLabel(file.entry ?? name ?? '', 1000) || null;
  // Whoever opens a link to the snapshot never saw the upload's reply.
  const warnings = file.warnings.length > 0 ? file.warnings.slice(0, KEPT_WARNINGS) : undefined;
  return file.snapshots.map((snapshot, index) => ({
    snapshot: { ...snapshot, warnings },
    instance: toLabel([instance, snapshot.source].filter(Boolean).join('/')),
    version,
    capturedAt: times[index].at,
    timeSource: times[index].spacingInvented ? 'invented' : times[index].source,
    origin: 'upload',
    upload: { file: packed, name: fileName, index, isUndated: times[index].source === 'now' },
  }));
}
