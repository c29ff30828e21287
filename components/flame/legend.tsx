import type { ReactNode } from 'react';
import type { Kind } from '@/lib/profile/kinds';
import styles from './flame.module.css';

const PACKAGES = [
  ['own', 70, 'Your code'],
  ['dependency', 230, 'Dependencies'],
  ['stdlib', 0.5, 'Standard library'],
  ['runtime', 0.5, 'Runtime'],
] as const;

const BY_KIND: Partial<Record<Kind, (readonly [tone: string, amount: number, label: string])[]>> = {
  native: [['native', 325, 'Native code'], ...PACKAGES],
  holders: [
    ['own', 70, 'From a global'],
    ['dependency', 230, 'From a goroutine'],
    ['runtime', 0.5, 'From the runtime'],
  ],
};

function Swatch({ tone, amount }: { tone: string; amount: number }): ReactNode {
  return <i data-tone={tone} style={{ '--amount': amount } as object} />;
}

export function Legend({ color, kind }: { color: 'package' | 'growth'; kind: Kind }): ReactNode {
  if (color === 'package') {
    const entries = BY_KIND[kind] ?? PACKAGES;
    return (
      <span className={styles.legend}>
        {entries.map(([tone, amount, label]) => (
          <span key={tone}>
            <Swatch tone={tone} amount={amount} /> {label}
          </span>
        ))}
      </span>
    );
  }
  return (
    <span className={styles.legend}>
      <span>
        Gone <Swatch tone="shrank" amount={1} />
        <Swatch tone="shrank" amount={0.5} /> Shrank
      </span>
      <span>
        <Swatch tone="plain" amount={0} /> Same
      </span>
      <span>
        Grew <Swatch tone="grew" amount={0.5} />
        <Swatch tone="grew" amount={1} /> New
      </span>
    </span>
  );
}
