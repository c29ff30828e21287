import { ApiError } from '@/components/ui/api';
import { memoryImageRefusal } from '@/lib/model/memory-image';
import { zipEntries } from '@/lib/util/zip-entries';

const [GZIP, ZIP] = ['\x1f\x8b', 'PK\x03\x04'];
/** zstd, which systemd packs cores with, and lz4, xz, bzip2 and 7-Zip. */
const OTHER_PACKING = ['\x28\xb5\x2f\xfd', '\x04\x22\x4d\x18', '\xfd7zXZ', 'BZh', '7z\xbc\xaf'];
const NAMED_LIKE_MEMORY = /(?<![a-z])(?:core(?:dump)?|heap.?dump)(?![a-z])[^/]*$/i;
const TAR = { blockBytes: 512, nameBytes: 100, magicAt: 257, sizeAt: 124, sizeDigits: 12 };
/** Archives within archives. It ends one that holds itself. */
const MAX_DEPTH = 8;

const SEALED =
  'This file was not sent. Its name suggests a core or a heap dump, which may contain secrets, and Leakscope cannot check inside this kind of archive. Unpack it first.';
const CUT_ZIP =
  'The zip archive is cut short or damaged: its list of files cannot be read. Copy it again.';

function text(bytes: Uint8Array, start: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(start, start + length));
}

/** A stream that can be looked into, and read a part at a time. */
class Source {
  position = 0;
  private held: Uint8Array<ArrayBuffer> = new Uint8Array();
  private readonly reader: ReadableStreamDefaultReader<Uint8Array>;

  constructor(stream: ReadableStream<Uint8Array>) {
    this.reader = stream.getReader();
  }

  /** The next block, or what is left. It stays to be read. */
  async peek(): Promise<Uint8Array> {
    while (this.held.length < TAR.blockBytes) {
      const { value } = await this.reader.read();
      if (!value) break;
      const joined = new Uint8Array(this.held.length + value.length);
      joined.set(this.held);
      joined.set(value, this.held.length);
      this.held = joined;
    }
    return this.held.subarray(0, TAR.blockBytes);
  }

  /** Empty at `end`, and where the stream ends. */
  private async take(end: number): Promise<Uint8Array<ArrayBuffer>> {
    await this.peek();
    const taken = this.held.subarray(0, Math.max(0, end - this.position));
    this.held = this.held.subarray(taken.length);
    this.position += taken.length;
    return taken;
  }

  async skipTo(end: number): Promise<void> {
    while ((await this.take(end)).length > 0);
  }

  upTo(end: number): ReadableStream<Uint8Array<ArrayBuffer>> {
    let last: Promise<unknown> | undefined;
    const pull = async (out: ReadableStreamDefaultController): Promise<void> => {
      const taken = await (last = this.take(end));
      if (taken.length > 0) out.enqueue(taken);
      else out.close();
    };
    return new ReadableStream(
      { pull, cancel: async () => void (await last) },
      { highWaterMark: 0 },
    );
  }

  async close(): Promise<void> {
    await this.reader.cancel().catch(() => undefined);
  }
}

type Refusal = Promise<string | undefined>;

function sealed(name: string): string | undefined {
  return NAMED_LIKE_MEMORY.test(name) ? SEALED : undefined;
}

async function refusalInTar(source: Source, depth: number): Refusal {
  let block = await source.peek();
  for (; text(block, TAR.magicAt, 5) === 'ustar'; block = await source.peek()) {
    const [name] = text(block, 0, TAR.nameBytes).split('\0');
    const size = parseInt(text(block, TAR.sizeAt, TAR.sizeDigits), 8) || 0;
    const start = source.position + TAR.blockBytes;
    await source.skipTo(start);
    const refusal = await refusalIn(source.upTo(start + size), name, depth + 1);
    if (refusal) return `${name}: ${refusal}`;
    await source.skipTo(start + Math.ceil(size / TAR.blockBytes) * TAR.blockBytes);
  }
  // A file of 8 GiB or more has its size in another form, and so is taken for the next header.
  return memoryImageRefusal(block);
}

async function refusalInZip(file: Blob, depth: number): Refusal {
  const entries = await zipEntries(file).catch(() => undefined);
  // The server could not read it either.
  if (!entries) return depth === 0 ? CUT_ZIP : undefined;
  for (const { name, open } of entries) {
    const stream = await open().catch(() => undefined);
    const refusal = stream ? await refusalIn(stream, name, depth + 1) : sealed(name);
    if (refusal) return `${name}: ${refusal}`;
  }
  return undefined;
}

/** `whole` is the same bytes, where they are a file already. */
async function refusalIn(
  stream: ReadableStream<Uint8Array>,
  name: string,
  depth: number,
  whole?: Blob,
): Refusal {
  const source = new Source(stream);
  try {
    const block = await source.peek();
    const head = text(block, 0, 8);
    if (OTHER_PACKING.some((magic) => head.startsWith(magic))) return sealed(name);
    if (depth >= MAX_DEPTH) return memoryImageRefusal(block);
    if (head.startsWith(GZIP)) {
      const unpacked = source.upTo(Infinity).pipeThrough(new DecompressionStream('gzip'));
      return await refusalIn(unpacked, name, depth + 1);
    }
    if (!head.startsWith(ZIP)) return await refusalInTar(source, depth);
    return await refusalInZip(whole ?? (await new Response(source.upTo(Infinity)).blob()), depth);
  } catch {
    // The server names the fault of a damaged file.
    return undefined;
  } finally {
    await source.close();
  }
}

/** Keeps a core or a heap dump on this machine, however deep in archives it lies. */
export async function refuseMemoryImages(file: Blob & { name?: string }): Promise<void> {
  const refusal = await refusalIn(file.stream(), file.name ?? '', 0, file);
  if (refusal) throw new ApiError(422, 'unknown_format', refusal);
}
