import { KIB } from '@/lib/util/units';
import {
  kept,
  type LineReader,
  type SnapshotStart,
  type ReadContext,
  type TextFormat,
} from '../text/format';
import { ProcessReadings } from './processes';

const STATUS_SIZES = 'VmPeak|VmSize|VmHWM|VmRSS|RssAnon|RssFile|RssShmem|VmPTE|VmSwap';
const SMAPS_SIZES = 'Size|Rss|Pss|Pss_Shmem|Anonymous|LazyFree|AnonHugePages|Swap';
const SIZE = new RegExp(
  String.raw`^(?:(${STATUS_SIZES})|(${SMAPS_SIZES})):\s{0,32}(\d{1,15})(?:(\s{1,8}[kK]B)| k)?[*\x60]{0,3}$`,
);
const WORD = /^(Name|Pid|Threads):\s{1,32}([^\s\\]{1,64})$/;
const RANGE = String.raw`[\da-f]{8,16}-[\da-f]{8,16} [r-][w-][x-][ps] `;
const MAPPING = new RegExp(String.raw`^${RANGE}[^\\#]*$`);

/** `/proc/PID/status`, `smaps_rollup`, and a whole `smaps`, which is added up. */
export const procFiles: TextFormat = {
  anchor: new RegExp(
    String.raw`\b(?:(?:${STATUS_SIZES}|Rss|Size|Pid):(?:\s|\\+t|#011)+\d|Name:(?:\s|\\+t)|${RANGE})`,
  ),
  standsAlone: true,
  open: (context) => new ProcReader(context),
};

class ProcReader implements LineReader {
  private readonly processes: ProcessReadings;
  private words = new Map<string, string>();
  private sizes = new Map<string, number>();
  private origin: SnapshotStart | null = null;
  /** Set while the mappings of a `smaps` are being added up. */
  private smaps: { start: bigint; hasStack: boolean } | null = null;
  /** A file's first line takes the date above it, before the line that shows what the file is. */
  private mappingOrigin: SnapshotStart | null = null;

  constructor(private readonly context: ReadContext) {
    this.processes = new ProcessReadings(context);
  }

  read(line: string): boolean {
    if (MAPPING.test(line)) return this.readMapping(line);
    const [, word, text] = WORD.exec(line) ?? [];
    if (word) {
      if (this.words.has(word) || (word !== 'Threads' && this.sizes.has('VmRSS'))) this.flush();
      this.origin ??= kept(this.context.origin());
      this.words.set(word, text);
      if (word === 'Threads' && this.context.atRaggedEnd() && this.sizes.size > 0)
        this.context.warn(
          'The text ends at Threads with no newline. If it was cut short, that value is wrong.',
        );
      return true;
    }
    const [, status, smaps, digits, unit] = SIZE.exec(line) ?? [];
    const key = status ?? smaps;
    // /proc/meminfo has some of the same names, but never these two before them.
    if (!key || (smaps && key !== 'Size' && key !== 'Rss' && !this.sizes.has('Rss'))) return false;
    if (!unit) {
      if (status || this.sizes.has('Rss'))
        this.context.warn(`The ${key} line is cut short, and was left out.`);
      return false;
    }
    if (key === 'Size') this.smaps ??= { start: 0n, hasStack: false };
    const adds = smaps && this.smaps;
    // A whole one ends with a line that is not read.
    if (adds && this.context.atRaggedEnd())
      this.context.warn('The smaps file is cut short, so its sums may be too low.');
    if (this.sizes.has(key) && !adds) this.flush();
    this.origin ??= this.mappingOrigin ?? kept(this.context.origin());
    this.mappingOrigin = null;
    this.sizes.set(key, (this.sizes.get(key) ?? 0) + Number(digits) * KIB);
    return true;
  }

  private readMapping(line: string): boolean {
    const start = BigInt(`0x${line.slice(0, line.indexOf('-'))}`);
    const isRollup = line.endsWith('[rollup]');
    if (this.sizes.has('Rss') && (isRollup || !this.smaps || start <= this.smaps.start))
      this.flush();
    this.mappingOrigin = kept(this.context.origin());
    this.smaps = isRollup
      ? null
      : { start, hasStack: !!this.smaps?.hasStack || line.endsWith('[stack]') };
    return true;
  }

  private flush(): void {
    const { words, sizes, origin, smaps } = this;
    [this.words, this.sizes, this.origin, this.smaps] = [new Map(), new Map(), null, null];
    // Every process has a stack, and it is nearly the last mapping.
    if (
      sizes.has('Rss') &&
      (smaps ? !smaps.hasStack : !sizes.has('Pss') && !sizes.has('Anonymous'))
    ) {
      this.context.decline(
        'This is only a part of /proc/PID/smaps, so it does not give the RSS. Capture /proc/PID/smaps_rollup.',
      );
      for (const key of SMAPS_SIZES.split('|')) sizes.delete(key);
    }
    const size = (key: string): number => sizes.get(key) ?? NaN;
    const shared = sizes.get('RssShmem') ?? size('Pss_Shmem');
    const anonymous = (sizes.get('RssAnon') ?? size('Anonymous')) + (shared || 0);
    const rss = sizes.get('VmRSS') ?? sizes.get('Rss') ?? anonymous + size('RssFile');
    if (!origin || !(rss >= 0 || anonymous >= 0)) {
      if (sizes.has('VmSize') || sizes.has('VmPeak'))
        this.context.decline(
          'This part of /proc/PID/status has only virtual sizes, which say nothing of memory in use. Its VmRSS line is needed.',
        );
      return;
    }
    const metrics = {
      rss_bytes: rss,
      max_rss_bytes: size('VmHWM'),
      rss_anon_bytes: anonymous,
      rss_file_bytes:
        sizes.get('RssFile') ?? Math.max(0, size('Rss') - size('Anonymous') - (shared || 0)),
      rss_shared_bytes: shared,
      lazy_free_bytes: size('LazyFree'),
      huge_page_bytes: size('AnonHugePages'),
      swap_bytes: sizes.get('VmSwap') ?? size('Swap'),
      page_table_bytes: size('VmPTE'),
      threads: Number(words.get('Threads')),
    };
    // grep puts the file's name before each line.
    const pid = words.get('Pid') ?? /\/proc\/(\d{1,10})\//.exec(origin.stamp)?.[1];
    const name = { name: words.get('Name') ?? '', pid };
    this.processes.add(
      name,
      sizes.has('Rss') && !sizes.has('VmRSS') ? 'smaps' : 'proc-status',
      metrics,
      origin,
    );
  }

  end(): void {
    this.flush();
    this.processes.end();
  }
}
