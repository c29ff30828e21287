'use client';

import { useMemo, useState, type ReactNode } from 'react';
import { useShared } from './chart-group';
import styles from './chart.module.css';
import { InputLayer } from './input-layer';
import { LazyPlot } from './lazy-plot';
import { Legend } from './legend';
import { Marks } from './marks';
import { formatReading, INSET, valueTicks, type ChartUnit } from './scales';
import { topOf, type ChartSeries } from './series';

/** A limit further above the data than this would flatten it, so it is named but not drawn. */
const FARTHEST_LIMIT = 6;

export interface Limit {
  value: number;
  label: string;
}

interface TimeChartProps {
  label: string;
  /** Memoise it: a new array draws the plot again. Series from `stacked` are drawn as bands. */
  series: ChartSeries[];
  unit: ChartUnit;
  limit?: Limit;
  /** The group's marks are not drawn on it. */
  unmarked?: boolean;
}

/** Values over the time of the enclosing `ChartGroup`. */
export function TimeChart({ label, series, unit, limit, unmarked }: TimeChartProps): ReactNode {
  const { span, marks, isElapsed } = useShared();
  const [focus, setFocus] = useState<string | null>(null);
  const peak = useMemo(
    () => series.flatMap(({ samples }) => samples.map(topOf)).reduce((a, b) => Math.max(a, b), 0),
    [series],
  );
  const drawnLimit = limit && limit.value <= peak * FARTHEST_LIMIT ? limit.value : undefined;
  const highest = Math.max(peak, drawnLimit ?? 0);
  const top = valueTicks(highest, unit).at(-1)!;
  return (
    <figure className={styles.chart}>
      <div className={styles.frame}>
        <div aria-hidden className={styles.plot}>
          <LazyPlot {...{ series, unit, highest, focus, isElapsed }} {...span} limit={drawnLimit} />
        </div>
        <div className={styles.data} style={INSET}>
          {!unmarked && <Marks marks={marks} span={span} />}
          {limit && (
            <span
              className={styles.limit}
              style={{ top: `${100 - (100 * (drawnLimit ?? top)) / top}%` }}
            >
              {limit.label} {formatReading(limit.value, unit)}
              {!drawnLimit && ', above the chart'}
            </span>
          )}
          <InputLayer {...{ label, series, unit, top }} />
        </div>
      </div>
      <Legend series={series} unit={unit} onFocus={setFocus} />
    </figure>
  );
}
