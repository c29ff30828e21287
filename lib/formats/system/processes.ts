import { groupBy } from '@/lib/util/collections';
import type { Metrics } from '@/lib/profile/metrics';
import { knownFigures, metricsSnapshot } from '../runtime/figures';
import { ThinnedSeries } from '../runtime/series';
import { detach, type SnapshotStart, type ReadContext } from '../text/format';

export interface ProcessName {
  /** The command, pod or container. Empty where the text does not say. */
  name: string;
  pid?: string;
}

interface Process extends ProcessName {
  series: ThinnedSeries;
  peakBytes: number;
}

/** A whole machine's `top` lists hundreds, and a leak is among the largest. */
const MOST_PROCESSES = 20;

/** Readings of one process or of several, which are then told apart by `source`. */
export class ProcessReadings {
  private readonly all = new Map<string, Process>();

  constructor(private readonly context: ReadContext) {}

  add(
    { name, pid }: ProcessName,
    format: string,
    metrics: Metrics,
    origin: SnapshotStart,
    elapsedMs?: number,
  ): void {
    const key = `${name} ${pid}`;
    let process = this.all.get(key);
    if (!process) {
      const series = new ThinnedSeries(this.context, 'readings');
      process = { name: detach(name), pid: pid && detach(pid), series, peakBytes: 0 };
      this.all.set(detach(key), process);
    }
    process.peakBytes = Math.max(process.peakBytes, metrics.rss_bytes || 0);
    process.series.add(
      metricsSnapshot({ format, metrics: knownFigures(metrics), elapsedMs }),
      origin,
    );
  }

  end(): void {
    const largest = [...this.all.values()]
      .sort((a, b) => b.peakBytes - a.peakBytes)
      .slice(0, MOST_PROCESSES);
    if (largest.length < this.all.size)
      this.context.warn(
        `The text lists ${this.all.size} processes. The ${largest.length} largest were kept.`,
      );
    for (const namesakes of groupBy(largest, ({ name }) => name).values()) {
      for (const { name, pid, series } of namesakes) {
        const source = namesakes.length > 1 || !name ? [name, pid].filter(Boolean).join('-') : name;
        series.end(largest.length > 1 ? source : undefined);
      }
    }
  }
}
