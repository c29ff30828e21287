'use client';

import type { ReactNode } from 'react';
import { classes } from '@/components/ui/classes';
import { SearchInput, Segmented } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { Table } from '@/components/ui/table';
import { Answer, Change, MoreRows, NoMatch, RowButton } from '@/components/view/parts';
import { Toolbar } from '@/components/view/toolbar';
import { useViewApi } from '@/components/view/use-view-api';
import { useViewedData, useView } from '@/components/view/view-state';
import layout from '@/components/view/view.module.css';
import { changeOf } from '@/lib/holders/rows';
import type { HolderOrder, TableRow } from '@/lib/holders/tables';
import { formatBytes, formatDuration, plural } from '@/lib/util/display';
import type { HoldersView } from '@/lib/views/schemas/holders';
import { holdersQuery, pageQuery, rankOf } from '@/lib/views/settings';
import { holderColumns } from './holder-columns';
import { HolderPanel } from './holder-panel';
import styles from './holders.module.css';

const TABLES = [
  { value: 'paths', label: 'Paths', noun: 'path', empty: 'The capture holds no memory.' },
  {
    value: 'sites',
    label: 'Allocation sites',
    noun: 'site',
    empty: 'The capture has no allocation stacks.',
  },
  { value: 'types', label: 'Types', noun: 'type', empty: 'The capture does not list types.' },
] as const;

export function HoldersTab(): ReactNode {
  const viewed = useViewedData();
  const [view, setView] = useView();
  const result = useViewApi('holders', {
    ...holdersQuery(view, viewed),
    ...pageQuery(view),
  });
  // The last answer stays on screen while another table loads.
  const current = result.data?.table === view.table ? result.data : undefined;
  const key = view.key ?? current?.rows[0]?.key;
  const hasPanel = view.table !== 'types';
  return (
    <>
      <Toolbar>
        <Segmented
          label="Table"
          value={view.table}
          options={TABLES}
          onChange={(table) =>
            setView({ table, key: null, search: null, rank: null, reverse: null })
          }
        />
        {hasPanel && (
          <SearchInput
            label="Allocated under function"
            value={view.site}
            onChange={(site) => setView({ site, key: null })}
          />
        )}
      </Toolbar>
      <div className={classes(layout.split, hasPanel ? styles.wide : styles.whole)}>
        <Card flush className={layout.pane}>
          <Answer result={result}>
            {(data) => <Rows data={data} selected={hasPanel ? key : undefined} />}
          </Answer>
        </Card>
        {hasPanel && (
          <Card flush className={layout.pane}>
            {key !== undefined && <HolderPanel rowKey={key} />}
          </Card>
        )}
      </div>
    </>
  );
}

function Rows({ data, selected }: { data: HoldersView; selected?: string }): ReactNode {
  const { about } = useViewedData();
  const [view, setView] = useView();
  const { label, noun, empty } = TABLES.find(({ value }) => value === data.table)!;
  const { total, reachableBytes, rows, rowCount, pauseMs } = data;
  if (rowCount === 0) return <NoMatch advice={empty} />;
  const rank = rankOf(view, about);
  const button = (row: TableRow, name: ReactNode): ReactNode => (
    <RowButton selected={row.key === selected} onClick={() => setView({ key: row.key })}>
      {name}
    </RowButton>
  );
  return (
    <>
      <div role="status" className={styles.header}>
        <strong>
          {formatBytes(total.bytes) !== formatBytes(reachableBytes) &&
            `${formatBytes(total.bytes)} of `}
          {formatBytes(reachableBytes)} reachable
        </strong>{' '}
        {about.base && (
          <>
            (<Change value={changeOf(total)} unit="bytes" />){' '}
          </>
        )}
        <span className="muted">
          in {plural(rowCount, noun)}
          {pauseMs !== null &&
            !about.base &&
            `. The capture paused the process for ${formatDuration(pauseMs)}.`}
        </span>
      </div>
      <Table
        dense
        label={label}
        columns={holderColumns(data, !!about.base, data.table === 'types' ? undefined : button)}
        rows={rows}
        rowKey={(row) => row.key}
        isSelected={(row) => row.key === selected}
        sort={{ key: rank, descending: (rank !== 'name') !== view.reverse }}
        onSort={({ key, descending }) =>
          setView({ rank: key as HolderOrder, reverse: (key !== 'name') !== descending })
        }
      />
      <MoreRows shown={rows.length} count={rowCount} />
    </>
  );
}
