import { Fragment, type ReactNode } from 'react';
import { Badge, type BadgeTone } from '@/components/ui/badge';
import { containerOnPath } from '@/lib/holders/containers';
import type { HolderRow } from '@/lib/holders/rows';
import { briefPath, marksOf, pathParts, shortPath } from '@/lib/holders/words';
import styles from './holders.module.css';

const STRESSED_PARTS = 2;
const MARKS: Record<ReturnType<typeof marksOf>[number], [BadgeTone, string]> = {
  shared: ['accent', 'Other paths reach this memory too'],
  guess: ['warning', 'Part of this path was inferred'],
  pins: ['warning', 'Small slices keep large arrays alive'],
};

interface PathProps {
  /** It is the tooltip, however little is shown. */
  path: string;
  shown?: string;
  /** The end of a holder's path names the variable, so the way there recedes. */
  stressesEnd?: boolean;
}

/** A long path breaks before a field, and not within a name. */
function Breakable({ text }: { text: string }): ReactNode {
  return text.split(/(?=\.\w)/).map((part, i) => (
    <Fragment key={i}>
      <wbr />
      {part}
    </Fragment>
  ));
}

function endOf(path: string): string {
  const parts = pathParts(path);
  return parts.slice(parts.length > 2 * STRESSED_PARTS ? -STRESSED_PARTS : 0).join('');
}

export function Path({ path, shown = shortPath(path), stressesEnd }: PathProps): ReactNode {
  const end = stressesEnd ? endOf(path) : shown;
  const way = shown.endsWith(end) ? shown.slice(0, -end.length) : '';
  return (
    <span className={styles.path} title={path}>
      <span className={styles.way}>
        <Breakable text={way} />
      </span>
      <Breakable text={shown.slice(way.length)} />
    </span>
  );
}

export function HolderName({ holder }: { holder: HolderRow }): ReactNode {
  return (
    <span className={styles.name}>
      <Path path={holder.path} shown={briefPath(holder.path, holder.container)} stressesEnd />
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
