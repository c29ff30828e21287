import { Fragment, type ReactNode } from 'react';
import { Badge, type Tone } from '@/components/ui/badge';
import { containerOnPath } from '@/lib/holders/containers';
import type { HolderRow } from '@/lib/holders/rows';
import { briefPath, marksOf, shortPath } from '@/lib/holders/words';
import styles from './holders.module.css';

const MARKS: Record<ReturnType<typeof marksOf>[number], [Tone, string]> = {
  shared: ['accent', 'Other paths reach this memory too'],
  guess: ['warning', 'Part of this path was inferred'],
  pins: ['warning', 'Small slices keep large arrays alive'],
};

/** A long path breaks before a field, and not within a name. The whole path is its tooltip. */
export function Path({
  path,
  shown = shortPath(path),
}: {
  path: string;
  shown?: string;
}): ReactNode {
  return (
    <span className={styles.path} title={path}>
      {shown.split(/(?=\.)/).map((part, i) => (
        <Fragment key={i}>
          <wbr />
          {part}
        </Fragment>
      ))}
    </span>
  );
}

export function HolderName({ holder }: { holder: HolderRow }): ReactNode {
  return (
    <span className={styles.name}>
      <Path path={holder.path} shown={briefPath(holder.path, holder.container)} />
      <span className={styles.about}>
        {holder.container && containerOnPath(holder.path, holder.container)}
        {marksOf(holder).map((mark) => (
          <Badge key={mark} tone={MARKS[mark][0]} title={MARKS[mark][1]}>
            {mark}
          </Badge>
        ))}
      </span>
    </span>
  );
}
