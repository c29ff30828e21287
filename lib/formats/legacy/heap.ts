import { MemoryMap } from '../text/memory-map';
import { memStatsMetrics } from '../runtime/memstats';
import type { LineReader, ReadContext, TextFormat } from '../text/format';
import { sections } from '../text/sections';
import { ADDRESSES, RecordList } from './records';
import { ALLOC_TYPES, INUSE_TYPES, spacePeriod, unsample } from './sampling';

const FIGURES = String.raw`(-?\d{1,18}): *(-?\d{1,19}) *\[ *(\d{1,18}): *(\d{1,20}) *\] *`;
const HEADER = new RegExp(
  String.raw`^heap profile: *${FIGURES}@ *(heap|heapprofile|growthz?|(?:heap|heapz?_v2)/(\d{1,15}))[ *\x60]{0,4}$`,
);
const RECORD = new RegExp(`^${FIGURES}${ADDRESSES}`);
const MEM_STAT = /^# (\w{1,32}) = (?:([\d.e+-]{1,32})(?: \/ (\d{1,20}))?|\[([\d ]*)\])$/;

/** Go's `heap?debug=1`, and the gperftools heap files that it was modelled on. */
export const heapText: TextFormat = {
  anchor: /heap profile: {0,32}-?\d{1,18}:/,
  open: (context) =>
    sections((line) => {
      const header = HEADER.exec(line);
      return header && heapProfile(context, header);
    }),
};

function heapProfile(context: ReadContext, header: RegExpExecArray): LineReader {
  const stated = header.slice(1, 5).map(Number);
  const isGo = header[5].startsWith('heap/');
  // Go prints twice its sampling rate.
  const period = Math.trunc(Number(header[6] ?? 1) / (isGo ? 2 : 1));
  // tcmalloc's samples repeat the in-use figures, or give zeros, where allocations would stand.
  const hasAlloc =
    isGo || header[5] === 'heapprofile' || (stated[3] !== stated[1] && stated[3] !== 0);
  const records = new RecordList(
    context,
    hasAlloc ? [...ALLOC_TYPES, ...INUSE_TYPES] : INUSE_TYPES,
  );
  const memoryMap = new MemoryMap();
  const memStats = new Map<string, number | number[]>();
  const listed = [0, 0, 0, 0];
  let stacklessBytes = 0;

  function readRecord(line: string): boolean {
    const record = RECORD.exec(line);
    if (!record) return false;
    const figures = record.slice(1, 5).map(Number);
    figures.forEach((figure, i) => (listed[i] += figure));
    const [objects, bytes, allocObjects, allocBytes] = figures;
    const inUse = unsample(objects, bytes, period);
    if (!record[5].includes('0x')) {
      stacklessBytes += inUse[1];
      return true;
    }
    const objectBytes = Math.trunc(objects ? bytes / objects : allocBytes / allocObjects);
    records.begin({
      values: hasAlloc ? [...unsample(allocObjects, allocBytes, period), ...inUse] : inUse,
      addresses: record[5],
      // Go keeps a record for each size. In a native heap this would be only an average.
      traits: isGo && Number.isFinite(objectBytes) ? { objectBytes } : undefined,
    });
    return true;
  }

  function readMemStat(line: string): boolean {
    const [, name, value, mapped, list] = MEM_STAT.exec(line) ?? [];
    // A second block is another reading, and not this profile's.
    if (!name || memStats.has(mapped ? `${name}Sys` : name)) return false;
    // A paste has no final line end, and MaxRSS comes last. Any other last figure was cut.
    if (context.atRaggedEnd() && name !== 'MaxRSS')
      context.warn("The heap profile's MemStats are cut short.");
    else if (mapped) memStats.set(`${name}Sys`, Number(mapped));
    else memStats.set(name, list?.split(' ', 256).map(Number) ?? Number(value));
    return true;
  }

  return {
    read: (line) =>
      records.readSymbol(line) ||
      readRecord(line) ||
      (isGo ? readMemStat(line) : memoryMap.read(line)),
    end() {
      // Go adds a byte to the allocated total where it would equal the total in use.
      const allocated = isGo && stated[3] === stated[1] + 1 ? stated[1] : stated[3];
      const lacksRecords = listed[1] < stated[1] || listed[3] < allocated;
      const short = lacksRecords || records.endsMidStack();
      if (isGo ? short && memStats.size === 0 : memoryMap.isEmpty) {
        context.warn('The heap profile is cut short. Stacks may be missing, and totals too low.');
      } else if (isGo && lacksRecords) {
        context.warn('The heap profile lists less than its header says. Lines have been lost.');
      }
      if (stacklessBytes > 0)
        context.warn(`Samples with no stack were left out (inuse_space ${stacklessBytes}).`);
      if (!records.current && (stated[1] > 0 || stated[3] > 0)) return;
      const snapshot = records.build({
        kind: isGo ? 'heap' : 'native',
        format: isGo ? 'heap-text' : 'gperftools',
        defaultType: 'inuse_space',
        period: spacePeriod(period),
        ...memStatsMetrics(memStats),
        // The header's totals are of sampled values, so the whole is not known.
        ...(isGo && listed[1] < stated[1] && { omitted: {} }),
      });
      context.emit(isGo ? snapshot : memoryMap.locate(snapshot), records.origin);
    },
  };
}
