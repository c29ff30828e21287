'use client';

import type { ReactNode } from 'react';
import { FunctionName } from '@/components/source/function-name';
import { Card } from '@/components/ui/page';
import { Table, type Column } from '@/components/ui/table';
import { Answer, Change, MoreRows, NoMatch, RowButton } from '@/components/view/parts';
import { useViewApi } from '@/components/view/use-view-api';
import { useViewedData, useView } from '@/components/view/view-state';
import layout from '@/components/view/view.module.css';
import { formatPercent, formatValue, shortLocation } from '@/lib/util/display';
import { isFunction, linkableName } from '@/lib/profile/names';
import type { TopOrder, TopRow } from '@/lib/profile/calls/top';
import { pageQuery, stacksQuery } from '@/lib/views/settings';
import type { TopView } from '@/lib/views/stacks';
import styles from './flame.module.css';

function Amount({ value, top }: { value: number; top: TopView }): ReactNode {
  const share = top.total > 0 ? value / top.total : NaN;
  return (
    <span
      className={value === 0 ? 'muted' : styles.amount}
      style={{ '--share': `${Math.min(1, Math.abs(share) || 0) * 100}%` } as object}
      title={`${formatPercent(share)} of the total`}
    >
      {formatValue(value, top.unit)}
    </span>
  );
}

/** The columns of figures. Saved views show them too. */
export function amountColumns(
  top: TopView,
  compared: boolean,
  withSides = false,
): Column<TopRow>[] {
  const { unit } = top;
  const column = (key: TopOrder, header: string, cell: Column<TopRow>['cell']): Column<TopRow> => {
    return {
      key,
      header,
      cell,
      numeric: true,
      sortable: true,
      wideOnly: key === 'base' || key === 'target',
    };
  };
  if (!compared) {
    return [
      column('flat', 'Flat', (row) => <Amount value={row.flat} top={top} />),
      column('cum', 'Cumulative', (row) => <Amount value={row.cum} top={top} />),
    ];
  }
  const sides = [
    column('base', 'Base flat', (row) => formatValue(row.baseFlat, unit)),
    column('target', 'Target flat', (row) => formatValue(row.flat, unit)),
  ];
  return [
    ...(withSides ? sides : []),
    column('flat', 'Δ Flat', (row) => <Change value={row.flat - row.baseFlat} unit={unit} />),
    column('cum', 'Δ Cumulative', (row) => <Change value={row.cum - row.baseCum} unit={unit} />),
  ];
}

export function RowName({ row, byLine }: { row: TopRow; byLine: boolean }): ReactNode {
  const { frame } = row;
  return (
    <>
      <FunctionName name={frame.function} />
      {byLine && frame.line > 0 && (
        <span className="mono muted" title={shortLocation(frame)}>
          :{frame.line}
        </span>
      )}
    </>
  );
}

export function TopTable(): ReactNode {
  const viewed = useViewedData();
  const compared = !!viewed.sides.base;
  const [view, setView] = useView();
  const { sort, search, fn } = view;
  const query = { ...stacksQuery(view, viewed), ...pageQuery(view), sort, search: search || null };
  const result = useViewApi('top', query);
  const isSelected = (row: TopRow): boolean => isFunction(fn)(row.frame);
  // Callers and callees start afresh from another function.
  const zoom = view.tree.startsWith('calle') ? null : view.zoom;
  const name: Column<TopRow> = {
    key: 'name',
    header: view.by === 'line' ? 'Line' : 'Function',
    sortable: true,
    grow: true,
    cell: (row) => (
      <RowButton
        selected={isSelected(row)}
        onClick={() => setView({ fn: linkableName(row.frame.function), zoom })}
      >
        <RowName row={row} byLine={result.data?.by === 'line'} />
      </RowButton>
    ),
  };
  return (
    <Card flush className={layout.pane}>
      <Answer result={result}>
        {(top) =>
          top.rowCount === 0 ? (
            <NoMatch advice="No function has a value." />
          ) : (
            <>
              <Table
                dense
                label="Functions"
                columns={[name, ...amountColumns(top, compared, view.show === 'sides')]}
                rows={top.rows}
                rowKey={(row) => row.key}
                isSelected={isSelected}
                sort={{ key: sort, descending: (sort !== 'name') !== view.reverse }}
                onSort={({ key, descending }) =>
                  setView({ sort: key as TopOrder, reverse: (key !== 'name') !== descending })
                }
              />
              <MoreRows shown={top.rows.length} count={top.rowCount} />
            </>
          )
        }
      </Answer>
    </Card>
  );
}
