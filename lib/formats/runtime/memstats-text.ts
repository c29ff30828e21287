import {
  kept,
  type LineReader,
  type SnapshotStart,
  type ReadContext,
  type TextFormat,
} from '../text/format';
import { bytesIn, SIZE_UNIT } from '../text/sizes';
import { timeInStamp } from '../text/stamp';
import { metricsSnapshot } from './figures';
import { memStatsMetrics, type MemStats } from './memstats';
import { ThinnedSeries } from './series';
import { fieldNamed, isDistinctive, STAT_NAME } from './stat-names';

const NUMBER = String.raw`0x[\da-f]{1,16}|\d{1,3}(?:,\d{3}){1,6}(?:\.\d{1,9})?|\d{1,20}(?:\.\d{1,20})?(?:e[+-]?\d{1,3})?`;
/** "Other Sys" is not Sys, nor "Delta Alloc" Alloc. */
const FIELD = new RegExp(
  String.raw`(?:(?<![\w.-]|\b(?:gc|other|hash|m?span|m?cache|delta|diff|max|peak) )|(?<=\\t))${STAT_NAME}\s{0,32}[:=]\s{0,32}(?:\(uint\d\d\) )?"?` +
    String.raw`(${NUMBER})(?: ?\(?(${SIZE_UNIT}))?(?![\w%µ]|[.,'\s]\d{3}\b(?![:=])|[.,]\d)`,
  'gi',
);
/** What may follow a line's last figure: a mark, or the same figure in another unit. */
const ENDING = /^(?:.| \([\w. ]{1,32}\))?$/;
const STACK = /^(?:# ?)?Stack = \d{1,20} \/ (\d{1,20})$/;
const PAUSES = /\bPauseNs ?[:=] ?\[([\d ]{1,5500})\]/;
/** `%v` prints the fields in their order, with no names. */
const BARE_STRUCT = /\{((?:\d{1,20} ){24})\[([\d ]{1,5500})\]/;
const FIELD_ORDER =
  'Alloc TotalAlloc Sys - - - HeapAlloc HeapSys HeapIdle HeapInuse HeapReleased HeapObjects StackInuse StackSys - - - - - - - NextGC LastGC PauseTotalNs'.split(
    ' ',
  );
const NOT_SIZES = new Set([
  'HeapObjects',
  'LastGC',
  'NumGC',
  'PauseTotalNs',
  'GCCPUFraction',
  'goroutines',
]);
/** No Go process has less, in bytes. So a smaller figure is in a unit that the line does not name. */
const LEAST_BYTES = {
  Sys: 2 ** 20,
  HeapSys: 2 ** 19,
  HeapInuse: 2 ** 17,
  HeapAlloc: 2 ** 15,
  Alloc: 2 ** 15,
  RSS: 2 ** 20,
};
/** Lines that are further apart than this were not printed together. */
const SAME_READING_MS = 2000;
const LONGEST_LINE = 32_768;

/** MemStats as programs print them: `Alloc = 12 MiB`, `%+v`, logfmt, and the block that ends a heap profile. */
export const memStatsText: TextFormat = {
  mention:
    /(?:[aA]lloc(?:ated)?|[sS]ys|[iI]n_?[uU]se|[iI]dle|[rR]eleased|[gG]oroutines?|GC)(?:[._-]?(?:[kKmMgG]i?[bB]|[bB]ytes)| ?\(\w{2,5}\))?[ \t]{0,32}[:=][ \t]{0,32}["(]?[\du]|\{(?:\d{1,20} ){24}\[/,
  open: (context) => new MemStatsTextReader(context),
};

interface Field {
  name: string;
  value: number | number[];
  hasUnit?: boolean;
}

class MemStatsTextReader implements LineReader {
  readonly searchesLine = true;
  private readonly series: ThinnedSeries;
  private fields = new Map<string, Field>();
  private origin: SnapshotStart | null = null;
  private lastMs: number | undefined;

  constructor(private readonly context: ReadContext) {
    this.series = new ThinnedSeries(context, 'readings of MemStats');
  }

  read(line: string): boolean {
    if (line.length > LONGEST_LINE || line.includes('\\n') || line.includes('#012')) return false;
    const { fields, start, end } = fieldsIn(line);
    if (fields.length === 0) return false;
    // Amid other words, "sys" and "goroutines" may be anybody's.
    if (!fields.some(({ name }) => isDistinctive(name)) && !ENDING.test(line.slice(end)))
      return false;
    const origin = this.context.origin();
    const stamp = `${line.slice(0, Math.min(start, 256))} ${origin.stamp}`;
    const ms = timeInStamp(stamp)?.ms;
    const isLater = Math.abs((ms ?? NaN) - (this.lastMs ?? NaN)) > SAME_READING_MS;
    if (isLater || fields.some(({ name }) => this.fields.has(name))) this.flush();
    this.lastMs = ms ?? this.lastMs;
    for (const field of fields) {
      if (this.fields.has(field.name)) this.flush();
      this.origin ??= kept({ ...origin, stamp });
      this.fields.set(field.name, field);
    }
    const last = fields[fields.length - 1];
    const mayBeCut = end >= line.length - 1 && !/(?:B|bytes|[^\w.])$/.test(line);
    if (this.context.atRaggedEnd() && mayBeCut && last.name !== 'MaxRSS')
      this.context.warn(
        `The text ends at ${last.name} with no newline. If it was cut short, that value is wrong.`,
      );
    return true;
  }

  private flush(): void {
    const { fields, origin } = this;
    this.fields = new Map();
    this.origin = null;
    const alloc = fields.get('Alloc');
    const hasHeap = ['HeapAlloc', 'HeapInuse', 'HeapSys'].some((name) => fields.has(name));
    if (!origin || !(hasHeap || (alloc && (alloc.hasUnit || fields.size > 1)))) return;
    for (const [name, least] of Object.entries(LEAST_BYTES)) {
      const field = fields.get(name);
      if (!field || field.hasUnit || Number(field.value) >= least) continue;
      if (name === 'RSS') fields.delete(name);
      else
        return this.context.decline(
          `These resemble MemStats, but ${name} has no unit and is too small to be in bytes. Add the unit, as in "${name} = 12 MiB".`,
        );
    }
    const stats: MemStats = new Map(Array.from(fields, ([name, { value }]) => [name, value]));
    this.series.add(
      metricsSnapshot({ format: 'memstats-text', ...memStatsMetrics(stats) }),
      origin,
    );
  }

  end(): void {
    this.flush();
    this.series.end();
  }
}

/** `start` and `end` bound the fields within the line. */
function fieldsIn(line: string): { fields: Field[]; start: number; end: number } {
  const fields: Field[] = [];
  let [start, end] = [0, 0];
  const bare = BARE_STRUCT.exec(line);
  if (bare) {
    const values = bare[1].split(' ').map(Number);
    fields.push(
      ...FIELD_ORDER.flatMap((name, i) => (name === '-' ? [] : { name, value: values[i] })),
    );
    const count = /\] (\d{1,10}) \d{1,10} [\d.e-]{1,32} (?:true|false)/.exec(line)?.[1];
    if (count) fields.push({ name: 'NumGC', value: Number(count) });
    start = bare.index;
  }
  for (const match of line.matchAll(FIELD)) {
    const [text, words, suffix, bracketed, digits, own] = match;
    const name = fieldNamed(words);
    const unit = NOT_SIZES.has(name) ? undefined : (own ?? suffix ?? bracketed);
    const value = Number(digits.replaceAll(',', ''));
    // LastGC is also printed as a date, and as an age.
    if ((own && !unit) || (name === 'LastGC' && value < 1e18)) continue;
    if (fields.length === 0) start = match.index;
    end = match.index + text.length;
    fields.push({ name, value: unit ? Math.round(value * bytesIn(unit)) : value, hasUnit: !!unit });
  }
  const stack = STACK.exec(line)?.[1];
  if (stack) fields.push({ name: 'StackSys', value: Number(stack) });
  const pauses = bare?.[2] ?? PAUSES.exec(line)?.[1];
  if (pauses) fields.push({ name: 'PauseNs', value: pauses.split(' ').map(Number) });
  return { fields, start, end };
}
