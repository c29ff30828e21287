import type { Metrics } from '@/lib/profile/metrics';
import { knownFigures } from '../runtime/figures';
import {
  kept,
  type LineReader,
  type SnapshotStart,
  type ReadContext,
  type TextFormat,
} from '../text/format';
import { cgroupFigures, limitOrNone, STAT_KEYS } from './cgroup-figures';
import { ProcessReadings } from './processes';

const STAT = new RegExp(String.raw`^(${STAT_KEYS})\s{1,32}(\d{1,20})[*\x60]{0,3}$`);
/** The files beside `memory.stat` that hold one number. */
const FILES: Record<string, keyof Metrics> = {
  current: 'cgroup_usage_bytes',
  usage_in_bytes: 'cgroup_usage_bytes',
  max: 'cgroup_limit_bytes',
  limit_in_bytes: 'cgroup_limit_bytes',
  'swap.current': 'swap_bytes',
  'kmem.usage_in_bytes': 'cgroup_kernel_bytes',
  'kmem.tcp.usage_in_bytes': 'cgroup_socket_bytes',
};
const FILE_NAME = String.raw`memory\.(?:${Object.keys(FILES).join('|').replaceAll('.', '\\.')})`;
/** As `grep .` prints one, or with its number on the next line, as after `cat` and `tail`. */
const FILE = new RegExp(String.raw`^(${FILE_NAME})(?:[: ]\s{0,8}(\d{1,20})| <==)?$`);

/** A cgroup's `memory.stat`, of either version. */
export const cgroupStat: TextFormat = {
  anchor: new RegExp(
    String.raw`\b(?:(?:${STAT_KEYS})[ \t]+\d{1,20}(?=$|\\+n|#012|[\n"*\x60])|${FILE_NAME})`,
  ),
  standsAlone: true,
  open: (context) => new CgroupReader(context),
};

class CgroupReader implements LineReader {
  private readonly groups: ProcessReadings;
  private stats = new Map<string, number>();
  private origin: SnapshotStart | null = null;
  private awaited: { file: string; position: number } | null = null;

  constructor(private readonly context: ReadContext) {
    this.groups = new ProcessReadings(context);
  }

  read(line: string): boolean {
    const { awaited, context } = this;
    // A wrapping takes a position of its own for each layer.
    if (awaited && context.position() - awaited.position <= 3 && /^\d{1,20}$/.test(line))
      return this.set(awaited.file, line);
    const [, key, digits] = STAT.exec(line) ?? FILE.exec(line) ?? [];
    if (!key) return false;
    if (digits) return this.set(key, digits);
    this.awaited = { file: key, position: context.position() };
    return true;
  }

  private set(key: string, digits: string): true {
    if (this.stats.has(key)) this.flush();
    this.awaited = null;
    this.origin ??= kept(this.context.origin());
    this.stats.set(key, Number(digits));
    if (this.context.atRaggedEnd() && this.isMemoryStat())
      this.context.warn(
        `The text ends at ${key} with no newline. If it was cut short, that value is wrong.`,
      );
    return true;
  }

  /** One such line may be any program's. */
  private isMemoryStat(): boolean {
    const { stats } = this;
    return stats.has('total_rss') || (stats.size > 1 && (stats.has('anon') || stats.has('rss')));
  }

  private flush(): void {
    const { stats, origin } = this;
    const metrics = this.isMemoryStat() ? cgroupFigures(stats) : {};
    for (const [file, figure] of Object.entries(FILES)) {
      const value = stats.get(`memory.${file}`);
      if (value !== undefined) metrics[figure] = limitOrNone(value);
    }
    if (origin && Object.keys(knownFigures(metrics)).length > 0)
      this.groups.add({ name: '' }, 'cgroup', metrics, origin);
    this.stats = new Map();
    this.origin = null;
  }

  end(): void {
    this.flush();
    this.groups.end();
  }
}
