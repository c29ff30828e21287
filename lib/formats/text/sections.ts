import type { LineReader } from './format';

/** Reads a format in which each header starts a snapshot that runs until the next header. */
export function sections(
  /** Returns the reader of the lines below a header, or null where the line is not one. */
  start: (line: string, first: boolean) => LineReader | null,
): LineReader {
  let section: LineReader | null = null;
  return {
    read(line) {
      if (section?.read(line)) return true;
      const next = start(line, section === null);
      if (!next) return false;
      section?.end();
      section = next;
      return true;
    },
    readRaw: (line) => section?.readRaw?.(line) ?? false,
    end: () => section?.end(),
  };
}
