import { ADDRESSES, RecordList } from '../legacy/records';
import { INUSE_TYPES, spacePeriod, unsample } from '../legacy/sampling';
import type { LineReader, ReadContext, TextFormat } from '../text/format';
import { sections } from '../text/sections';
import { MemoryMap } from '../text/memory-map';

const HEADER = /^heap_v2\/(\d{1,15})$/;
const STACK = new RegExp(`^${ADDRESSES}`);
/** `t*` sums the lines of single threads below it. */
const THREAD = /^t(\*|\d+): (\d{1,18}): (\d{1,20}) \[\d+: \d+\]/;

/** jemalloc's `heap_v2` files. */
export const jemalloc: TextFormat = {
  anchor: /heap_v2\/\d/,
  open: (context) =>
    sections((line) => {
      const header = HEADER.exec(line);
      return header && jemallocProfile(context, Number(header[1]));
    }),
};

function jemallocProfile(context: ReadContext, period: number): LineReader {
  const records = new RecordList(context, INUSE_TYPES);
  const memoryMap = new MemoryMap();
  let addresses: string | null = null;
  return {
    read(line) {
      const thread = THREAD.exec(line);
      if (thread) {
        if (thread[1] !== '*' || addresses === null) return true;
        records.begin({
          values: unsample(Number(thread[2]), Number(thread[3]), period),
          addresses,
        });
        addresses = null;
        return true;
      }
      const stack = STACK.exec(line);
      if (stack) addresses = stack[1];
      return stack !== null || memoryMap.read(line);
    },
    end() {
      if (memoryMap.isEmpty) {
        context.warn(
          'The jemalloc profile has no MAPPED_LIBRARIES section, so it may be cut short.',
        );
        if (!records.current) return;
      }
      const snapshot = records.build({
        kind: 'native',
        format: 'jemalloc',
        defaultType: 'inuse_space',
        period: spacePeriod(period),
      });
      context.emit(memoryMap.locate(snapshot), records.origin);
    },
  };
}
