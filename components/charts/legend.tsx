'use client';

import Link from 'next/link';
import type { ReactNode } from 'react';
import { usePointing, useShared } from './chart-group';
import styles from './chart.module.css';
import { formatReading, type ChartUnit } from './scales';
import {
  isStacked,
  latestOf,
  OTHER_COLOR,
  PALETTE_SIZE,
  sampleAt,
  type ChartSeries,
} from './series';
import { Swatch } from './tooltip';

interface LegendProps {
  series: ChartSeries[];
  unit: ChartUnit;
  onFocus: (key: string | null) => void;
}

/** Each series with its value at the shared cursor, or else its newest. */
export function Legend({ series, unit, onFocus }: LegendProps): ReactNode {
  const { span } = useShared();
  const { cursor } = usePointing();
  const inOrder = isStacked(series) ? series.toReversed() : series;
  const entries =
    series.length > PALETTE_SIZE
      ? series.toSorted((a, b) => latestOf(b) - latestOf(a)).slice(0, PALETTE_SIZE - 1)
      : inOrder;
  const valueOf = (one: ChartSeries): string => {
    const value =
      cursor === null ? latestOf(one) : sampleAt(one, cursor, (span.to - span.from) / 100)?.value;
    return typeof value === 'number' ? formatReading(value, unit) : '–';
  };
  return (
    <ul className={styles.legend}>
      {entries.map((one) => (
        <li
          key={one.key}
          title={one.source.fn ?? one.label}
          onPointerEnter={() => onFocus(one.key)}
          onPointerLeave={() => onFocus(null)}
        >
          <Swatch color={one.color} />
          {one.href ? (
            <Link href={one.href} prefetch={false} className="truncate">
              {one.label}
            </Link>
          ) : (
            <span className="truncate">{one.label}</span>
          )}
          <span className="number push">{valueOf(one)}</span>
        </li>
      ))}
      {entries.length < series.length && (
        <li>
          <Swatch color={OTHER_COLOR} />
          {series.length - entries.length} smaller
        </li>
      )}
    </ul>
  );
}
