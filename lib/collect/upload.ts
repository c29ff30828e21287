import type { z } from 'zod';
import { isUserError, UserError } from '@/lib/util/errors';
import type { TimeHints } from '@/lib/formats/capture-time';
import type { Limits } from '@/lib/formats/limits';
import { locateSnapshots, placeOnly, type LocatedSnapshot } from '@/lib/formats/locate';
import { readInput, type ReadFile } from '@/lib/formats/read';
import {
  inferInstances,
  instanceWith,
  type Located,
  type Placement,
} from '@/lib/profile/placing/instances';
import { snapshotJson } from '@/lib/profile/series/summary';
import type { TaskContext } from '@/lib/platform/task';
import { packFile, type PackedFile } from '@/lib/store/snapshots/files';
import { saveSnapshots, type NewSnapshot } from '@/lib/store/snapshots/save';
import { ensureService, type Service } from '@/lib/store/services';
import { isMultipart, readMultipart } from './multipart';
import { suggestService, toLabel } from './names';
import type { uploadReplySchema } from './schemas';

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

export type UploadReply = z.infer<typeof uploadReplySchema>;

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
  const batch = sent.length > 1 ? await placeBatch(sent, upload, limits) : [];
  let service: Service | undefined;
  for (const [i, { name, bytes }] of sent.entries()) {
    const about = (text: string): string => (sent.length > 1 ? `${name}: ${text}` : text);
    const read = await tryReading(bytes, name, limits);
    if (isUserError(read)) {
      reply.errors.push({ file: name ?? '', code: read.code, message: read.message });
      reply.warnings.push(about(read.message));
      continue;
    }
    const located = locateSnapshots(read.files, hintsOf(upload, name));
    const snapshots = newSnapshots(located, batch[i] ?? inferInstances(located), {
      ...upload,
      name,
    });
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

function hintsOf({ at: given, modifiedAt }: Upload, name: string | undefined): TimeHints {
  return { given, name, modifiedAt, now: Date.now() };
}

/** Files are read once for this and again to be stored, so that only one is in memory at a time. */
async function placeBatch(
  sent: SentFile[],
  upload: Upload,
  limits: Limits,
): Promise<Placement[][]> {
  const files: Located[][] = [];
  for (const { name, bytes } of sent) {
    const read = await tryReading(bytes, name, limits);
    const located = isUserError(read) ? [] : locateSnapshots(read.files, hintsOf(upload, name));
    files.push(located.map(placeOnly));
  }
  const placements = inferInstances(files.flat());
  return files.map(({ length }) => placements.splice(0, length));
}

function newSnapshots(
  located: LocatedSnapshot[],
  placements: Placement[],
  upload: Upload,
): NewSnapshot[] {
  const packed = new Map<ReadFile, PackedFile>();
  return located.map(({ snapshot, file, index, at, source, spacingInvented }, i) => {
    if (!packed.has(file)) packed.set(file, packFile(file.bytes));
    // Whoever opens a link to the snapshot never saw the upload's reply.
    const warnings = file.warnings.length > 0 ? file.warnings.slice(0, KEPT_WARNINGS) : undefined;
    const name = toLabel(file.entry ?? upload.name ?? '', 1000) || null;
    return {
      snapshot: { ...snapshot, warnings },
      instance: toLabel(instanceWith(upload.instance || placements[i].instance, snapshot.source)),
      version: upload.version || toLabel(placements[i].version ?? ''),
      capturedAt: at,
      timeSource: spacingInvented ? 'invented' : source,
      origin: 'upload',
      upload: { file: packed.get(file)!, name, index, isUndated: source === 'now' },
    };
  });
}
