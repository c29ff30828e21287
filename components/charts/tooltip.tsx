import type { ReactNode } from 'react';
import { classes } from '@/components/ui/classes';
import { Time } from '@/components/ui/time';
import { formatDuration } from '@/lib/util/display';
import styles from './chart.module.css';
import { MarkText } from './marks';
import { across, formatReading, type ChartUnit } from './scales';
import type { ChartMark, ChartSample, Span } from './series';
import type { HoveredPoint } from './use-chart-input';

const MOST_ROWS = 9;
const MOST_MARKS = 3;

export function sampleText({ value, low, high }: ChartSample, unit: ChartUnit): string {
  if (low === undefined || high === undefined) return formatReading(value ?? 0, unit);
  return `${formatReading(low, unit)} to ${formatReading(high, unit)}`;
}

export function Swatch({ color }: { color: string }): ReactNode {
  return <span className={styles.swatch} style={{ background: color }} />;
}

interface TooltipProps {
  at: number;
  span: Span;
  readings: HoveredPoint[];
  active: HoveredPoint | undefined;
  marks: ChartMark[];
  unit: ChartUnit;
  isElapsed?: boolean;
}

export function Tooltip(props: TooltipProps): ReactNode {
  const { at, span, readings, active, marks, unit, isElapsed } = props;
  const isStack = readings.length > 1 && readings[0].sample.base !== undefined;
  const ordered = isStack
    ? readings.toReversed()
    : readings.toSorted((a, b) => (b.sample.value ?? 0) - (a.sample.value ?? 0));
  const rows = ordered.filter((reading, i) => i < MOST_ROWS || reading === active);
  const total = readings.reduce((sum, { sample }) => sum + (sample.value ?? 0), 0);
  const isLate = at > (span.from + span.to) / 2;
  return (
    <div
      className={classes(styles.tooltip, isLate && styles.leftwards)}
      style={{ '--at': across(span, at) } as object}
    >
      <strong>{isElapsed ? formatDuration(at) : <Time value={at} />}</strong>
      {rows.map((reading) => (
        <div
          key={reading.series.key}
          className={classes(styles.reading, reading === active && styles.active)}
        >
          <Swatch color={reading.series.color} />
          <span className="truncate">{reading.series.label}</span>
          <span className="number push">{sampleText(reading.sample, unit)}</span>
        </div>
      ))}
      {rows.length < readings.length && <span>and {readings.length - rows.length} more</span>}
      {isStack && (
        <div className={styles.reading}>
          Total <span className="number push">{formatReading(total, unit)}</span>
        </div>
      )}
      {readings.length === 0 && <span>No snapshots here</span>}
      {marks.slice(0, MOST_MARKS).map(({ type, text }, i) => (
        <MarkText key={i} type={type}>
          {text}
        </MarkText>
      ))}
      {marks.length > MOST_MARKS && <span>and {marks.length - MOST_MARKS} more events</span>}
    </div>
  );
}
