import tar from 'tar-stream';
import { isUserError, UserError } from '@/lib/util/errors';
import { asBuffer } from '../bytes';
import type { InputBudget } from '../limits';
import { entryTime, type ArchiveEntry } from './entry';

/** Where the archive is cut short or damaged, gives the entries before that point. */
export async function tarEntries(
  bytes: Uint8Array,
  budget: InputBudget,
  warn: (message: string) => void,
): Promise<ArchiveEntry[]> {
  const entries: ArchiveEntry[] = [];
  const extract = tar.extract();
  try {
    await new Promise<void>((done, fail) => {
      extract.on('entry', (header, stream, next) => {
        const chunks: Buffer[] = [];
        stream.on('error', fail).on('data', (chunk) => chunks.push(chunk as Buffer));
        stream.on('end', () => next());
        try {
          budget.spendEntries(1);
        } catch (error) {
          extract.destroy(error as Error);
        }
        if (header.type !== 'file' && header.type !== 'contiguous-file') return;
        const load = async (): Promise<Uint8Array> => joined(chunks, header.size ?? 0);
        entries.push({ name: header.name, modifiedAt: entryTime(header.mtime), load });
      });
      extract.on('finish', done).on('error', fail).end(asBuffer(bytes));
    });
  } catch (error) {
    if (isUserError(error)) throw error;
    const message = 'The tar archive is cut short or damaged.';
    if (entries.length === 0) throw new UserError('truncated', `${message} Copy it again.`);
    warn(`${message} Files after that point are missing.`);
  }
  return entries;
}

function joined(chunks: Buffer[], size: number): Buffer {
  const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  if (bytes.length < size) throw new UserError('truncated', 'The archive ends within this file.');
  return bytes;
}
