import { apiUrl, ApiError, upload } from '@/components/ui/api';
import type { SymbolsReply } from '@/lib/collect/symbols';
import { IMAGE_HEAD_BYTES, memoryImageRefusal } from '@/lib/model/memory-image';
import type { Query } from '@/lib/util/url';

async function headOf(file: Blob): Promise<Uint8Array> {
  return new Uint8Array(await file.slice(0, IMAGE_HEAD_BYTES).arrayBuffer());
}

/** An ELF program or library. A core is ELF too, and is neither. */
export async function isBinary(file: Blob): Promise<boolean> {
  const head = await headOf(file).catch(() => new Uint8Array());
  return String.fromCharCode(...head.subarray(0, 4)) === '\x7fELF' && !memoryImageRefusal(head);
}

/** `filter` chooses among the service's snapshots, and has the file's `name`. */
export async function sendBinary(
  file: Blob,
  service: string,
  filter: Query,
  onProgress?: (share: number) => void,
): Promise<SymbolsReply> {
  if (!(await isBinary(file))) {
    const cause =
      memoryImageRefusal(await headOf(file)) ??
      'This is not a Linux (ELF) program or library. If it is packed, unpack it first.';
    throw new ApiError(422, 'unknown_format', cause);
  }
  return upload(apiUrl(['services', service, 'symbols'], filter), file, onProgress);
}
