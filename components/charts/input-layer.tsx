'use client';

import type { ReactNode } from 'react';
import { usePreferences } from '@/components/ui/preferences';
import { formatDuration, formatTime } from '@/lib/util/display';
import { usePointing, useShared } from './chart-group';
import styles from './chart.module.css';
import { across, type ChartUnit } from './scales';
import type { ChartSeries } from './series';
import { sampleText, Tooltip } from './tooltip';
import { useChartInput } from './use-chart-input';

const MOVING_KEYS = 'Left and right move through time, up and down change series.';
const KEYS = `${MOVING_KEYS} Enter opens the snapshot, Space picks it for comparing, and Shift with the arrows selects a range.`;
/** The share of the chart's width within which a mark is described at the cursor. */
const MARK_REACH = 0.015;

interface InputLayerProps {
  label: string;
  series: ChartSeries[];
  unit: ChartUnit;
  /** The value at the top edge. */
  top: number;
}

/** The cursor, the selection and the tooltip. To a screen reader it is a slider over time. */
export function InputLayer({ label, series, unit, top }: InputLayerProps): ReactNode {
  const { span, marks, selection, isElapsed, picked = [] } = useShared();
  const { cursor, draft } = usePointing();
  const { timeZone } = usePreferences();
  const { readings, active, isInUse, handlers } = useChartInput(series, top);
  const shaded = draft ?? selection;
  const at = cursor ?? span.to;
  const near = marks.filter((mark) => Math.abs(mark.at - at) <= (span.to - span.from) * MARK_REACH);
  const spoken = [
    isElapsed ? formatDuration(at) : formatTime(at, timeZone),
    active && `${active.series.label} ${sampleText(active.sample, unit)}`,
    ...near.map(({ text }) => text),
  ];
  return (
    <div
      role="slider"
      tabIndex={0}
      aria-label={label}
      aria-description={isElapsed ? MOVING_KEYS : KEYS}
      aria-valuemin={0}
      aria-valuemax={100}
      aria-valuenow={Math.round(parseFloat(across(span, at)))}
      aria-valuetext={spoken.filter(Boolean).join(', ')}
      className={styles.input}
      {...handlers}
    >
      {shaded && (
        <div
          className={styles.selection}
          style={{
            left: across(span, shaded.from),
            right: `calc(100% - ${across(span, shaded.to)})`,
          }}
        />
      )}
      {picked
        .filter((time) => time >= span.from && time <= span.to)
        .map((time, i) => (
          <div key={i} className={styles.picked} style={{ left: across(span, time) }} />
        ))}
      {cursor !== null && <div className={styles.cursor} style={{ left: across(span, cursor) }} />}
      {(active ? [active] : readings.slice(-1)).map(({ series: { key, color }, sample }) => (
        <div
          key={key}
          className={styles.dot}
          style={{
            left: across(span, sample.at),
            bottom: `${(100 * ((sample.base ?? 0) + (sample.value ?? 0))) / top}%`,
            background: color,
          }}
        />
      ))}
      {isInUse && !draft && (
        <Tooltip {...{ at, span, readings, active, unit, isElapsed }} marks={near} />
      )}
    </div>
  );
}
