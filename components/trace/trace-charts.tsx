'use client';

import { useMemo, type ReactNode } from 'react';
import { ChartGroup } from '@/components/charts/chart-group';
import { OTHER_COLOR, seriesColor, stacked } from '@/components/charts/series';
import type { ChartMark, ChartSeries } from '@/components/charts/series';
import { TimeChart } from '@/components/charts/time-chart';
import { Card } from '@/components/ui/page';
import { EmptyState } from '@/components/ui/states';
import { useView } from '@/components/view/view-state';
import { sumOf } from '@/lib/util/collections';
import { formatCount, formatDuration, plural } from '@/lib/util/display';
import type { TraceView } from '@/lib/views/schemas/trace';
import styles from './trace.module.css';

function goroutineSeries({ timesMs, live, series }: TraceView): ChartSeries[] {
  const rest: ChartSeries = {
    key: 'rest',
    label: 'All others',
    color: OTHER_COLOR,
    samples: timesMs.map((at, i) => ({ at, value: live[i] - sumOf(series, (s) => s.live[i]) })),
    source: {},
  };
  const sites = series.map(({ key, label, live: counts }, rank) => ({
    key: String(key),
    label,
    color: seriesColor(rank),
    samples: timesMs.map((at, i) => ({ at, value: counts[i] })),
    source: { row: String(key) },
  }));
  return stacked([rest, ...sites.reverse()]);
}

function heapSeries({ timesMs, heap }: TraceView): ChartSeries[] {
  const goal = timesMs.map((at, i) => ({ at, value: heap.goal[i] }));
  const used = timesMs.map((at, i) => ({
    at,
    value: heap.bytes[i],
    // A step may hold whole collections, and then only its range is telling.
    ...(heap.low[i] !== heap.high[i] && { low: heap.low[i] ?? 0, high: heap.high[i] ?? 0 }),
  }));
  return [
    { key: 'heap', label: 'Heap', color: seriesColor(0), samples: used, source: {} },
    { key: 'goal', label: 'Goal', color: seriesColor(1), samples: goal, source: {} },
  ].filter(({ samples }) => samples.some(({ value }) => value !== null));
}

export function TraceCharts({ data }: { data: TraceView }): ReactNode {
  const [, setView] = useView();
  const goroutines = useMemo(() => goroutineSeries(data), [data]);
  const heap = useMemo(() => heapSeries(data), [data]);
  const { count, listed } = data.collections;
  const marks = listed.map(({ startMs, endMs }): ChartMark => ({
    at: endMs,
    type: 'collection',
    text: `A garbage collection ended after ${formatDuration(endMs - startMs)}`,
  }));
  const thinned = listed.length < count ? `, ${formatCount(listed.length)} of them marked` : '';
  return (
    <ChartGroup
      isElapsed
      span={{ from: 0, to: data.durationMs || 1 }}
      marks={marks}
      onPoint={({ source }) => source.row && setView({ key: source.row })}
    >
      <div className={styles.charts}>
        <Card flush title="Live goroutines by site">
          <TimeChart
            label="Live goroutines by site"
            series={goroutines}
            unit="goroutines"
            unmarked
          />
        </Card>
        <Card
          flush
          title="Heap and its goal"
          actions={<span className="muted">{plural(count, 'collection') + thinned}</span>}
        >
          {heap.length > 0 ? (
            <TimeChart label="Heap and its goal" series={heap} unit="bytes" />
          ) : (
            <EmptyState title="No figures">The heap did not change during the trace.</EmptyState>
          )}
        </Card>
      </div>
    </ChartGroup>
  );
}
