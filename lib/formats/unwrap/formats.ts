import { goroutineDump } from '../goroutines/dump';
import { graphCsv } from '../graphs/csv';
import { queryReply } from '../graphs/query-reply';
import { contentionText } from '../legacy/contention';
import { countText } from '../legacy/count';
import { heapText } from '../legacy/heap';
import { cgoleak } from '../native/cgoleak';
import { jemalloc } from '../native/jemalloc';
import { memleak } from '../native/memleak';
import { foldedStacks } from '../pprof-text/folded';
import { pprofRaw } from '../pprof-text/raw';
import { pprofReport } from '../pprof-text/report';
import { gctrace } from '../runtime/gctrace';
import { memStatsJson } from '../runtime/memstats';
import { memStatsText } from '../runtime/memstats-text';
import { prometheus } from '../runtime/prometheus';
import { cgroupStat } from '../system/cgroup';
import { oomReport } from '../system/oom';
import { procFiles } from '../system/proc';
import { processTable } from '../system/process-table';
import type { TextFormat } from '../text/format';

const TEXT_FORMATS: TextFormat[] = [
  goroutineDump,
  countText,
  heapText,
  contentionText,
  jemalloc,
  memleak,
  cgoleak,
  gctrace,
  prometheus,
  memStatsJson,
  pprofReport,
  pprofRaw,
  memStatsText,
  procFiles,
  cgroupStat,
  oomReport,
  processTable,
  queryReply,
  graphCsv,
  foldedStacks,
];

const SIGNS = TEXT_FORMATS.flatMap((format) => [
  ...(format.anchor ? [{ format, pattern: format.anchor, startsLine: true }] : []),
  ...(format.mention ? [{ format, pattern: format.mention, startsLine: false }] : []),
]);
// `findSign` tells the patterns apart by the number of the group that matched, and drops their flags.
for (const { pattern } of SIGNS) {
  if (pattern.flags || new RegExp(`${pattern.source}|`).exec('')?.length !== 1) {
    throw new Error(
      `A format's anchor or mention may have no flags and no capturing group: ${pattern}`,
    );
  }
}
const ANY_SIGN = new RegExp(SIGNS.map(({ pattern }) => `(${pattern.source})`).join('|'), 'g');

/** A place in a line that shows one of the formats. */
export interface Sign {
  format: TextFormat;
  startsLine: boolean;
  start: number;
  end: number;
}

export function findSign(line: string, from = 0): Sign | null {
  ANY_SIGN.lastIndex = from;
  const match = ANY_SIGN.exec(line);
  if (!match) return null;
  const { format, startsLine } = SIGNS[match.indexOf(match[0], 1) - 1];
  return { format, startsLine, start: match.index, end: ANY_SIGN.lastIndex };
}
