import type { ReactNode } from 'react';
import type { TrendPoint } from '@/lib/model/report';
import styles from './chart.module.css';
import { drawable, spanOf } from './series';

const [WIDTH, HEIGHT] = [120, 28];

/** It starts from zero, so that noise on a steady level does not look like a trend. */
export function Sparkline(props: {
  points: TrendPoint[];
  color: string;
  label: string;
}): ReactNode {
  const { points, color, label } = props;
  if (points.length < 2) return null;
  const { from, to } = drawable(spanOf(points.map(({ at }) => Date.parse(at))));
  const highest = Math.max(...points.map(({ value }) => value)) || 1;
  const path = points.map(({ at, value, restart }, i) => {
    const x = 1 + ((WIDTH - 2) * (Date.parse(at) - from)) / (to - from);
    const y = HEIGHT - 2 - ((HEIGHT - 4) * Math.max(0, value)) / highest;
    return `${i === 0 || restart ? 'M' : 'L'}${x.toFixed(1)} ${y.toFixed(1)}`;
  });
  return (
    <svg role="img" aria-label={label} width={WIDTH} height={HEIGHT} className={styles.sparkline}>
      <path d={`M0 ${HEIGHT - 0.5}H${WIDTH}`} stroke="var(--border)" />
      <path d={path.join('')} stroke={color} strokeWidth={1.5} />
    </svg>
  );
}
