import { Busboy } from '@fastify/busboy';
import { messageOf, UserError } from '@/lib/util/errors';

export interface FormPart {
  field: string;
  /** With its folders. It is a label, and never names anything on disk. */
  fileName?: string;
  bytes: Uint8Array;
}

/** A sender may label one plain file `multipart/form-data`, but then gives no boundary. */
export function isMultipart(contentType: string): boolean {
  return /^multipart\/form-data\s*;.*\bboundary=/i.test(contentType);
}

/** Every part is read as bytes, whether or not it was sent as a file. */
export function readMultipart(body: Uint8Array, contentType: string): Promise<FormPart[]> {
  return new Promise<FormPart[]>((resolve, reject) => {
    const parts: { field: string; fileName?: string; chunks: Buffer[] }[] = [];
    const parser = new Busboy({
      headers: { 'content-type': contentType },
      preservePath: true,
      isPartAFile: () => true,
      limits: { parts: Infinity, files: Infinity, fileSize: Infinity },
    });
    parser.on('file', (field, stream, fileName) => {
      const chunks: Buffer[] = [];
      parts.push({ field, fileName: fileName || undefined, chunks });
      stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
    });
    parser.on('error', reject);
    parser.on('finish', () =>
      resolve(parts.map(({ chunks, ...part }) => ({ ...part, bytes: Buffer.concat(chunks) }))),
    );
    parser.end(Buffer.from(body.buffer, body.byteOffset, body.byteLength));
  }).catch((error: unknown) => {
    throw new UserError('bad_request', `The multipart body is unreadable: ${messageOf(error)}.`);
  });
}
