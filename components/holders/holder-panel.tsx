'use client';

import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';
import { CopyButton } from '@/components/ui/copy-button';
import { Facts } from '@/components/ui/page';
import { EmptyState } from '@/components/ui/states';
import { Answer, RowButton } from '@/components/view/parts';
import { useViewApi } from '@/components/view/use-view-api';
import { useViewedData, useView } from '@/components/view/view-state';
import { containerWords } from '@/lib/holders/containers';
import type { HolderRow } from '@/lib/holders/rows';
import { briefPath, pinnedWords } from '@/lib/holders/words';
import { formatBytes, formatCount } from '@/lib/util/display';
import type { HolderView } from '@/lib/views/schemas/holders';
import { holdersQuery } from '@/lib/views/settings';
import { AllocationStacks, Size } from './allocation-stacks';
import { RowName } from './holder-columns';
import { HolderName, Path } from './holder-name';
import styles from './holders.module.css';

/** For a path, where its memory was allocated. For a site, who holds its memory. */
export function HolderPanel({ rowKey: key }: { rowKey: string }): ReactNode {
  const viewed = useViewedData();
  const [view] = useView();
  const query = { ...holdersQuery(view, viewed), search: null, sort: null, key };
  const result = useViewApi('holders/row', query);
  return <Answer result={result}>{(data) => <Detail data={data} />}</Answer>;
}

function Detail({ data }: { data: HolderView }): ReactNode {
  const { about } = useViewedData();
  const { row } = data;
  if (!row) return <EmptyState title="Not in this data">Choose a row of the table.</EmptyState>;
  const { holder, objects, baseObjects } = row;
  const counts = (about.base ? [baseObjects, objects] : [objects]).map((count) =>
    formatCount(Math.round(count)),
  );
  return (
    <section aria-label="Chosen row" tabIndex={0} className={styles.body}>
      <div className={styles.title}>
        <h2>{holder ? <Path path={holder.path} stressesEnd /> : <RowName row={row} />}</h2>
        <CopyButton small iconOnly label="Copy the full name" text={holder?.path ?? row.key} />
      </div>
      <Facts
        items={[
          ['Size', <Size key="size" amounts={row} />],
          ['Objects', counts.join(' to ')],
          [
            'With everything it points to',
            holder && holder.totalBytes > row.bytes && formatBytes(holder.totalBytes),
          ],
          [
            'Freed if removed',
            typeof holder?.retainedBytes === 'number' && formatBytes(holder.retainedBytes),
          ],
          ['Type', holder?.type && <Path path={holder.type} />],
        ]}
      />
      {holder ? <AboutPath holder={holder} data={data} /> : <HeldBy holders={data.holders} />}
      <AllocationStacks data={data} />
    </section>
  );
}

function AboutPath({ holder, data }: { holder: HolderRow; data: HolderView }): ReactNode {
  const { containers, sharedWith } = data;
  return (
    <>
      {holder.pinned && <Notice tone="warning">{pinnedWords(holder.pinned)}</Notice>}
      {holder.guess && (
        <Notice tone="warning">
          Part of this path is a guess, because the binary or a stack has no name for that part.
        </Notice>
      )}
      {holder.shared && (
        <>
          <h3>Other paths reach it too</h3>
          <p className="muted">Removing only this reference would not free the memory.</p>
          <ul className={styles.list}>
            {sharedWith.map((path) => (
              <li key={path}>
                <Path path={path} shown={briefPath(path)} />
              </li>
            ))}
          </ul>
        </>
      )}
      {containers.length > 0 && (
        <>
          <h3>Containers on this path</h3>
          <ul className={styles.list}>
            {containers.map((container, i) => (
              <li key={i}>
                <Path path={container.key} shown={briefPath(container.key)} />
                <div className="muted">{containerWords(container)}</div>
              </li>
            ))}
          </ul>
        </>
      )}
    </>
  );
}

function HeldBy({ holders }: { holders: HolderRow[] }): ReactNode {
  const [, setView] = useView();
  return (
    <>
      <h3>Who holds it</h3>
      <ul aria-label="Holders" className={styles.list}>
        {holders.map((holder) => (
          <li key={holder.key} className={styles.line}>
            <RowButton
              selected={false}
              onClick={() => setView({ table: null, search: null, key: holder.key })}
            >
              <HolderName holder={holder} />
            </RowButton>
            <Size amounts={holder} />
          </li>
        ))}
      </ul>
    </>
  );
}
