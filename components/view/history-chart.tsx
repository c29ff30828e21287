'use client';

import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { Area, AreaChart, CartesianGrid, ReferenceLine, Tooltip, XAxis, YAxis } from 'recharts';
import { timeTicks, valueTicks } from '@/components/charts/scales';
import { usePreferences } from '@/components/ui/preferences';
import { formatTime, formatValue, plural } from '@/lib/util/display';
import { snapshotLink } from '@/lib/model/links';
import type { Query } from '@/lib/util/url';
import type { HistoryView } from '@/lib/views/history';
import { useViewedData } from './view-state';
import styles from './view.module.css';

const AXIS = { tickLine: false, axisLine: false, tick: { fill: 'var(--muted)', fontSize: 11 } };

interface HistoryChartProps {
  history: HistoryView;
  seriesKey: string;
  unit: string;
  /** The settings that a point's snapshot opens with. */
  view: Query;
}

export function HistoryChart({ history, seriesKey, unit, view }: HistoryChartProps): ReactNode {
  const { about } = useViewedData();
  const { timeZone } = usePreferences();
  const router = useRouter();
  const values = history.series.find(({ key }) => key === seriesKey)?.values;
  if (!values || values.length < 2) return null;
  const points = history.points.map((point, index) => ({ ...point, value: values[index] }));
  const [from, to] = [points[0].at, points[points.length - 1].at];
  const clock = timeTicks({ from, to }, timeZone);
  const top = valueTicks(Math.max(0, ...values), unit === 'bytes' ? unit : 'goroutines').at(-1)!;
  const lowest = Math.min(0, ...values);
  const ends = [values[0], values[values.length - 1]].map((value) => formatValue(value, unit));
  const marks = [about.base, about.target].filter((side) => side?.count === 1);
  const scope =
    history.instances > 1 ? `, summed over ${plural(history.instances, 'instance')}` : '';

  return (
    <figure className={styles.history}>
      <figcaption className="muted">
        History: from {ends[0]} to {ends[1]}
        {scope}
        {history.omitted > 0 && ` of ${history.instances + history.omitted}`}
      </figcaption>
      <AreaChart
        responsive
        width="100%"
        height={112}
        data={points}
        margin={{ top: 6, right: 18, bottom: 0, left: 0 }}
        title="History"
        onClick={({ activeIndex }) => {
          const snapshot = activeIndex !== null && points[Number(activeIndex)]?.snapshot;
          if (snapshot) router.push(snapshotLink(snapshot, view));
        }}
      >
        <CartesianGrid vertical={false} stroke="var(--chart-grid)" />
        <XAxis
          {...AXIS}
          dataKey="at"
          type="number"
          domain={[from, to]}
          height={20}
          ticks={clock.ticks}
          tickFormatter={clock.label}
        />
        <YAxis
          {...AXIS}
          width={64}
          domain={[lowest, top]}
          ticks={[0, top / 2, top].filter(Number.isInteger)}
          tickFormatter={(value: number) => formatValue(value, unit)}
        />
        {marks.map((side, index) => (
          <ReferenceLine
            key={index}
            x={Date.parse(side!.to)}
            stroke="var(--muted)"
            strokeDasharray="3 3"
          />
        ))}
        <Tooltip
          isAnimationActive={false}
          content={({ payload: [entry] }) =>
            entry && (
              <div className={styles.tip}>
                <strong>{formatValue(Number(entry.value), unit)}</strong>{' '}
                <span className="muted">{formatTime(entry.payload.at, timeZone)}</span>
              </div>
            )
          }
        />
        <Area
          dataKey="value"
          stroke="var(--chart-1)"
          strokeWidth={1.5}
          fill="var(--chart-1)"
          fillOpacity={0.12}
          isAnimationActive={false}
        />
      </AreaChart>
    </figure>
  );
}
