import type { ReactNode } from 'react';
import { packagePrefix, shortFunction } from '@/lib/util/display';
import styles from './source.module.css';

/** The short name with its package dimmed. The whole name is its tooltip. */
export function FunctionName({ name }: { name: string }): ReactNode {
  const short = shortFunction(name);
  const prefix = packagePrefix(short);
  return (
    <span className={styles.name} title={name}>
      <span className="muted">{prefix}</span>
      {short.slice(prefix.length)}
    </span>
  );
}
