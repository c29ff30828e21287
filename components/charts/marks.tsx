import { Bell, OctagonX, RotateCw, Tag, TrendingUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { classes } from '@/components/ui/classes';
import styles from './chart.module.css';
import { across } from './scales';
import type { ChartMark, Span } from './series';

const ICONS = {
  oom: <OctagonX />,
  alert: <Bell />,
  onset: <TrendingUp />,
  version: <Tag />,
  restart: <RotateCw />,
  collection: null,
};
const IMPORTANCE = Object.keys(ICONS);

/** Shares of the chart's width: the least between two lines, two icons and two labels. */
const ROOM = { line: 0.008, icon: 0.035, label: 0.2 };

/** Hundreds of restarts would be a smear, so the more important marks take their room first. */
export function Marks({ marks, span }: { marks: ChartMark[]; span: Span }): ReactNode {
  const width = span.to - span.from;
  const drawn: (ChartMark & { hasIcon: boolean; hasLabel: boolean })[] = [];
  const ranked = marks
    .filter(({ at }) => at >= span.from && at <= span.to)
    .sort((a, b) => IMPORTANCE.indexOf(a.type) - IMPORTANCE.indexOf(b.type));
  for (const mark of ranked) {
    const offsets = (others: ChartMark[]): number[] =>
      others.map(({ at }) => (mark.at - at) / width);
    if (offsets(drawn).some((offset) => Math.abs(offset) < ROOM.line)) continue;
    const icons = offsets(drawn.filter(({ hasIcon }) => hasIcon));
    const labels = offsets(drawn.filter(({ hasLabel }) => hasLabel));
    const hasIcon =
      icons.every((offset) => Math.abs(offset) >= ROOM.icon) &&
      labels.every((offset) => offset < 0 || offset >= ROOM.label);
    const isClear = icons.every((offset) => offset > 0 || offset <= -ROOM.label);
    const fits = (span.to - mark.at) / width >= ROOM.label / 2;
    drawn.push({ ...mark, hasIcon, hasLabel: hasIcon && isClear && fits && !!mark.label });
  }
  return drawn.map(({ at, type, label, hasIcon, hasLabel }) => (
    <div key={at} className={classes(styles.mark, styles[type])} style={{ left: across(span, at) }}>
      <span className={styles.flag}>
        {hasIcon && ICONS[type]}
        {hasLabel && <span className="truncate">{label}</span>}
      </span>
    </div>
  ));
}

export function MarkText({
  type,
  children,
}: Pick<ChartMark, 'type'> & { children: string }): ReactNode {
  return (
    <span className={classes(styles.markText, styles[type])}>
      {ICONS[type]}
      <span className="wrap">{children}</span>
    </span>
  );
}
