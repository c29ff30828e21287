'use client';

import type { ReactNode } from 'react';
import { amountColumns, RowName } from '@/components/flame/top-table';
import { GroupName, groupSubtitle } from '@/components/goroutines/group-table';
import { holderColumns } from '@/components/holders/holder-columns';
import { siteColumns } from '@/components/trace/site-columns';
import { ErrorNotice } from '@/components/ui/states';
import { Table, type Column } from '@/components/ui/table';
import { typeLabel } from '@/components/view/type-label';
import { Change } from '@/components/view/parts';
import { useViewApi } from '@/components/view/use-view-api';
import { formatCount, formatValue, plural } from '@/lib/util/display';
import type { GroupRow } from '@/lib/views/goroutines';
import {
  goroutineFilterQuery,
  holdersQuery,
  orderOf,
  stacksQuery,
  tabOf,
  traceQuery,
} from '@/lib/views/settings';
import type { ViewedData, ViewState } from '@/lib/views/settings';
import styles from './investigations.module.css';

const ROWS = 5;

interface PreviewProps {
  view: ViewState;
  viewed: ViewedData;
}

/** The first rows of a saved view's table. */
export function Preview(props: PreviewProps): ReactNode {
  if (props.viewed.about.kind === 'holders') return <Holders {...props} />;
  const tab = tabOf(props.view, props.viewed.about);
  if (tab === 'trace') return <TraceSites {...props} />;
  return tab === 'flame' ? <Functions {...props} /> : <Groups {...props} />;
}

function Functions({ view, viewed }: PreviewProps): ReactNode {
  const query = {
    ...stacksQuery(view, viewed),
    search: view.search,
    sort: view.sort,
    limit: ROWS,
  };
  const { data: top, error } = useViewApi('top', query);
  if (!top) return <ErrorNotice error={error} />;
  const { total, baseTotal, unit } = top;
  const compared = !!viewed.sides.base;
  return (
    <div className={styles.preview}>
      <h3>
        {typeLabel(top.type)}:{' '}
        {compared ? <Change value={total - baseTotal} unit={unit} /> : formatValue(total, unit)}
      </h3>
      <Table
        dense
        label="Largest functions"
        columns={[
          {
            key: 'name',
            header: 'Function',
            grow: true,
            cell: (row) => <RowName row={row} byLine={view.by === 'line'} />,
          },
          ...amountColumns(top, compared),
        ]}
        rows={top.rows}
        rowKey={(row) => row.key}
      />
    </div>
  );
}

function Holders({ view, viewed }: PreviewProps): ReactNode {
  const query = { ...holdersQuery(view, viewed), limit: ROWS };
  const { data, error } = useViewApi('holders', query);
  if (!data) return <ErrorNotice error={error} />;
  return (
    <div className={styles.preview}>
      <h3>{formatValue(data.reachableBytes, 'bytes')} reachable</h3>
      <Table
        dense
        label="Largest holders"
        columns={holderColumns(data, !!viewed.sides.base)}
        rows={data.rows}
        rowKey={(row) => row.key}
      />
    </div>
  );
}

function TraceSites({ view, viewed }: PreviewProps): ReactNode {
  const query = { ...traceQuery(view, viewed), limit: ROWS };
  const { data, error } = useViewApi('trace', query);
  if (!data) return <ErrorNotice error={error} />;
  const { started, ended } = data.totals;
  return (
    <div className={styles.preview}>
      <h3>
        {plural(started, 'goroutine')} started and {formatCount(ended)} ended
      </h3>
      <Table
        dense
        label="Creation stacks"
        columns={siteColumns()}
        rows={data.rows}
        rowKey={(row) => String(row.key)}
      />
    </div>
  );
}

const GROUP_COLUMNS: Column<GroupRow>[] = [
  {
    key: 'group',
    header: 'Group',
    grow: true,
    cell: (row) => (
      <>
        <GroupName frame={row.frame} name={row.key} />{' '}
        <span className="muted">{groupSubtitle(row)}</span>
      </>
    ),
  },
  { key: 'count', header: 'Count', numeric: true, cell: (row) => formatCount(row.count) },
  {
    key: 'change',
    header: 'Change',
    numeric: true,
    cell: (row) => <Change value={row.count - row.baseCount} unit="count" />,
  },
];

function Groups({ view, viewed }: PreviewProps): ReactNode {
  const query = {
    ...goroutineFilterQuery(view, viewed),
    sort: orderOf(view, viewed.about),
    limit: ROWS,
  };
  const { data, error } = useViewApi('goroutines', query);
  if (!data) return <ErrorNotice error={error} />;
  return (
    <div className={styles.preview}>
      <h3>{plural(data.total, 'goroutine')}</h3>
      <Table
        dense
        label="Largest groups"
        columns={viewed.sides.base ? GROUP_COLUMNS : GROUP_COLUMNS.slice(0, -1)}
        rows={data.groups}
        rowKey={(row) => row.key}
      />
    </div>
  );
}
