import type { ReactNode } from 'react';
import styles from './badge.module.css';
import { classes } from './classes';

export type BadgeTone = 'neutral' | 'accent' | 'ok' | 'warning' | 'danger' | 'grew' | 'shrank';

export function Badge(props: { tone?: BadgeTone; title?: string; children: ReactNode }): ReactNode {
  return (
    <span className={classes(styles.badge, styles[props.tone ?? 'neutral'])} title={props.title}>
      {props.children}
    </span>
  );
}

/** A message across the page or form. One of tone `danger` is announced at once. */
export function Notice(props: { tone?: BadgeTone; children: ReactNode }): ReactNode {
  const { tone = 'neutral', children } = props;
  return (
    <div
      role={tone === 'danger' ? 'alert' : 'status'}
      className={classes(styles.notice, styles[tone])}
    >
      {children}
    </div>
  );
}
