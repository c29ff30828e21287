/** A core or a heap dump holds every secret that its process held. This also runs in the browser. */

/** Enough of a file's start to tell. */
export const IMAGE_HEAD_BYTES = 32;
/** `e_type` follows the 16 bytes of identification, in the byte order that the sixth names. */
const ELF = { typeAt: 16, orderAt: 5, bigEndian: 2, core: 4 };

/** Why the file is neither sent nor stored, and what to do. Undefined for any other file. */
export function memoryImageRefusal(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, IMAGE_HEAD_BYTES));
  const type = bytes[ELF.typeAt + Number(bytes[ELF.orderAt] === ELF.bigEndian)];
  const isCore = head.startsWith('\x7fELF') && type === ELF.core;
  if (!isCore && !/^go1\.\d+ heap dump\n/.test(head)) return undefined;
  return `This is ${isCore ? 'a core dump' : 'a dump from debug.WriteHeapDump'}. It may contain secrets, so Leakscope never stores it. Run this command to summarize what holds the memory, and use the summary instead: leakscope holders FILE --binary PROGRAM --output holders.json`;
}
