/** Lists a zip archive without reading it whole, as it may be larger than a page's memory. */

export interface ZipEntry {
  name: string;
  /** Undefined where it has a password, or is packed by another method than deflate. */
  open(): Promise<ReadableStream<Uint8Array> | undefined>;
}

const END = { signature: 0x06054b50, bytes: 22, longestComment: 0xffff };
const LOCATOR_64 = { signature: 0x07064b50, bytes: 20 };
const [RECORD_BYTES, LOCAL_HEADER_BYTES, END_64_BYTES] = [46, 30, 56];
const [STORED, DEFLATED] = [0, 8];
/** A field of this value is in the entry's zip64 extra field instead. */
const WIDE = { value: 0xffffffff, extraId: 1 };

async function viewOf(file: Blob, start: number, length: number): Promise<DataView> {
  return new DataView(await file.slice(start, start + length).arrayBuffer());
}

function u64(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}

async function directoryOf(file: Blob): Promise<DataView> {
  const longest = LOCATOR_64.bytes + END.bytes + END.longestComment;
  const tail = await viewOf(file, Math.max(0, file.size - longest), longest);
  let at = tail.byteLength - END.bytes;
  while (tail.getUint32(at, true) !== END.signature) at--;
  const locator = at - LOCATOR_64.bytes;
  if (locator < 0 || tail.getUint32(locator, true) !== LOCATOR_64.signature) {
    return viewOf(file, tail.getUint32(at + 16, true), tail.getUint32(at + 12, true));
  }
  const end = await viewOf(file, u64(tail, locator + 8), END_64_BYTES);
  return viewOf(file, u64(end, 48), u64(end, 40));
}

/** Throws if the archive is cut short. The offsets are those of PKWARE's APPNOTE, section 4.3. */
export async function zipEntries(file: Blob): Promise<ZipEntry[]> {
  const directory = await directoryOf(file);
  const u16 = (at: number): number => directory.getUint16(at, true);
  const entries: ZipEntry[] = [];
  for (let at = 0; at < directory.byteLength;) {
    const [isLocked, method] = [u16(at + 8) & 1, u16(at + 10)];
    const extras = at + RECORD_BYTES + u16(at + 28);
    const comment = extras + u16(at + 30);
    let wide = extras;
    while (wide < comment && u16(wide) !== WIDE.extraId) wide += 4 + u16(wide + 2);
    wide += 4;
    const [, packedBytes, offset] = [24, 20, 42].map((field) => {
      const value = directory.getUint32(at + field, true);
      return value === WIDE.value ? u64(directory, (wide += 8) - 8) : value;
    });
    entries.push({
      name: new TextDecoder().decode(
        directory.buffer.slice(at + RECORD_BYTES, extras) as ArrayBuffer,
      ),
      async open() {
        if (isLocked || (method !== STORED && method !== DEFLATED)) return undefined;
        const local = await viewOf(file, offset, LOCAL_HEADER_BYTES);
        const start =
          offset + LOCAL_HEADER_BYTES + local.getUint16(26, true) + local.getUint16(28, true);
        const packed = file.slice(start, start + packedBytes).stream();
        return method === STORED
          ? packed
          : packed.pipeThrough(new DecompressionStream('deflate-raw'));
      },
    });
    at = comment + u16(at + 32);
  }
  return entries;
}
