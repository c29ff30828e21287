import type { Metrics } from '@/lib/profile/metrics';
import { KIB } from '@/lib/util/units';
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

const KILLED =
  /Killed process (\d{1,10})(?:, UID \d{1,10},)? \((.{1,32}?)\)[^:]{1,32}:\d{1,15}kB, anon-rss:(\d{1,15})kB, file-rss:(\d{1,15})kB(?:, shmem-rss:(\d{1,15})kB)?(?:.{0,32} pgtables:(\d{1,15})kB)?/;
const USAGE = /(?<![\w+])(memory|kmem|swap): usage (\d{1,18})kB, limit (\d{1,18})kB/;
const STATS_HEADING = 'Memory cgroup stats for ';
const STAT = new RegExp(String.raw`(?<![\w.-])(${STAT_KEYS}) (\d{1,20})$`);
/** Before Linux 5.3, each group below the one that ran out has a line like this. */
const OLD_STAT = / (\w{1,32}):(\d{1,15})KB/g;
const UPTIME = /\[ {0,8}(\d{1,10}\.\d{6})\]/;

/** What the kernel logs when it kills a process for want of memory. */
export const oomReport: TextFormat = {
  mention: /invoked oom-killer|memory: usage \d|Memory cgroup stats for |Kill(?:ed)? process \d/,
  open: (context) => new OomReader(context),
};

interface Report {
  origin: SnapshotStart;
  elapsedMs?: number;
  stats: Map<string, number>;
  statHeadings: number;
  limits: Metrics;
  victim?: { name: string; pid: string; metrics: Metrics };
  /** With `memory.oom.group`, every process of the group is killed. The largest stands for them. */
  killsGroup?: boolean;
}

class OomReader implements LineReader {
  readonly searchesLine = true;
  private readonly victims: ProcessReadings;
  private report: Report | null = null;

  constructor(private readonly context: ReadContext) {
    this.victims = new ProcessReadings(context);
  }

  read(line: string): boolean {
    if (line.length > 4096 || line.includes('\\n') || line.includes('#012')) return false;
    const killed = KILLED.exec(line);
    if (killed) return this.readKill(line, killed);
    const usage = USAGE.exec(line);
    const isFirst = line.includes('invoked oom-killer');
    if (
      isFirst ||
      (usage?.[1] === 'memory' && (this.report?.victim || this.report?.limits.cgroup_usage_bytes))
    )
      this.flush();
    if (isFirst || /Kill(?:ed)? process \d/.test(line)) return !!this.open(line);
    if (usage) return this.readUsage(this.open(line).limits, usage);
    if (line.includes(STATS_HEADING)) {
      if (this.report?.victim) this.flush();
      const { stats } = this.open(line);
      this.open(line).statHeadings++;
      for (const [, key, size] of line.matchAll(OLD_STAT))
        stats.set(key, (stats.get(key) ?? 0) + Number(size) * KIB);
      return true;
    }
    const { report } = this;
    if (report && line.includes('due to memory.oom.group')) return (report.killsGroup = true);
    const stat = report && report.statHeadings > 0 && !report.victim && STAT.exec(line);
    // The first group is the one that ran out, and includes the others.
    if (stat && report.statHeadings === 1) report.stats.set(stat[1], Number(stat[2]));
    return !!stat;
  }

  private open(line: string): Report {
    if (this.report) return this.report;
    const origin = this.context.origin();
    const stamp = `${origin.stamp} ${line.slice(0, 128)}`;
    const elapsedMs = Math.round(Number(UPTIME.exec(stamp)?.[1]) * 1000) || undefined;
    return (this.report = {
      origin: kept({ ...origin, stamp }),
      elapsedMs,
      stats: new Map(),
      statHeadings: 0,
      limits: {},
    });
  }

  private readUsage(limits: Metrics, [, what, usage, limit]: string[]): true {
    const bytes = Number(usage) * KIB;
    if (what === 'memory')
      Object.assign(limits, {
        cgroup_usage_bytes: bytes,
        cgroup_limit_bytes: limitOrNone(Number(limit) * KIB),
      });
    else limits[what === 'kmem' ? 'cgroup_kernel_bytes' : 'swap_bytes'] = bytes;
    return true;
  }

  private readKill(line: string, [, pid, name, ...sizes]: string[]): true {
    const [anonymous, file, shared, tables] = sizes.map((size) => Number(size) * KIB);
    const rss = anonymous + file + (shared || 0);
    if (this.context.atRaggedEnd() && Number.isNaN(shared))
      this.context.warn(
        'The "Killed process" line may be cut short, so shared memory may be missing from RSS.',
      );
    const before = this.report?.victim;
    if (before && before.pid !== pid && !this.report?.killsGroup) this.flush();
    const report = this.open(line);
    if (rss < (report.victim?.metrics.rss_bytes ?? 0)) return true;
    const metrics = {
      rss_bytes: rss,
      rss_anon_bytes: rss - file,
      rss_file_bytes: file,
      rss_shared_bytes: shared,
      page_table_bytes: tables,
    };
    report.victim = { name, pid, metrics };
    return true;
  }

  private flush(): void {
    const { report } = this;
    if (!report) return;
    this.report = null;
    const { victim, stats, limits, origin, elapsedMs } = report;
    const figures = Object.assign(
      {},
      ...[cgroupFigures(stats), limits, victim?.metrics ?? {}].map(knownFigures),
    );
    if (Object.keys(figures).length === 0)
      return this.context.decline(
        'This is a part of the kernel\'s OOM report with no memory sizes in it. Its "Killed process" line has them: dmesg | grep -B 100 "Killed process"',
      );
    if (!victim)
      this.context.warn('The OOM report is cut short: it has no whole "Killed process" line.');
    // A process that is killed again and again is one service, whatever its id.
    this.victims.add(
      { name: victim?.name ?? '' },
      'oom-report',
      { ...figures, oom_killed: 1 },
      origin,
      elapsedMs,
    );
  }

  end(): void {
    this.flush();
    this.victims.end();
  }
}
