export interface DumpedGoroutine {
  id: number;
  status: string;
  function: string;
  file?: string;
  line?: number;
  parent?: number;
}

/** A `debug=2` dump in the runtime's layout, for waits that would take hours to record. */
export function dumpOf(goroutines: DumpedGoroutine[]): Buffer {
  const blocks = goroutines.map(
    ({ id, status, function: name, file = '/app/main.go', line = 10, parent }) => {
      const creator = `created by main.start in goroutine ${parent}\n\t/app/main.go:5 +0x2b\n`;
      const call = `${name}(0xc000${id})\n\t${file}:${line} +0x1d\n`;
      return `goroutine ${id} [${status}]:\n${call}${parent ? creator : ''}`;
    },
  );
  return Buffer.from(blocks.join('\n'));
}

/** Goroutines with consecutive ids from `first.id`. */
export function copies(count: number, first: DumpedGoroutine): DumpedGoroutine[] {
  return Array.from({ length: count }, (_, i) => ({ ...first, id: first.id + i }));
}
