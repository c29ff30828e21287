'use client';

import type { ReactNode } from 'react';
import { EmptyState } from '@/components/ui/states';
import { Table, type Column } from '@/components/ui/table';
import { Answer, RowButton } from '@/components/view/parts';
import { useViewApi } from '@/components/view/use-view-api';
import { useViewedData, useView } from '@/components/view/view-state';
import layout from '@/components/view/view.module.css';
import { formatCount } from '@/lib/util/display';
import type { FamilyRow } from '@/lib/views/goroutines';
import { goroutineFilterQuery } from '@/lib/views/settings';
import styles from './goroutines.module.css';
import { GroupName, originWords } from './group-table';

type Row = FamilyRow & { index: number };

export function FamilyTable({ selected }: { selected?: string }): ReactNode {
  const [view, setView] = useView();
  const query = goroutineFilterQuery(view, useViewedData());
  const result = useViewApi('goroutines/tree', query);
  const columns: Column<Row>[] = [
    {
      key: 'group',
      header: 'Group, under the one that started it',
      grow: true,
      cell: ({ key, depth, ...row }) =>
        key === undefined ? (
          <span className="muted">Parents that have exited or are filtered out</span>
        ) : (
          <RowButton
            depth={Math.max(0, depth - 1)}
            selected={key === selected}
            onClick={() => setView({ key })}
          >
            {depth > 0 && (
              <span aria-label={`Level ${depth}`} role="img" className="mono muted">
                └{' '}
              </span>
            )}
            <GroupName frame={row.frame} name={key} />
            <span className={styles.subtitle}>{originWords(row).join(' · ')}</span>
          </RowButton>
        ),
    },
    {
      key: 'count',
      header: 'Count',
      numeric: true,
      cell: (row) => row.count > 0 && formatCount(row.count),
    },
    {
      key: 'total',
      header: 'With descendants',
      numeric: true,
      cell: (row) => formatCount(row.total),
    },
  ];
  return (
    <Answer result={result}>
      {({ rows, rowCount }) =>
        rows.length === 0 ? (
          <EmptyState title="No parents to show">
            Only a single <code>goroutine?debug=2</code> dump from Go 1.21 or later says which
            goroutine started which.
          </EmptyState>
        ) : (
          <>
            <Table
              dense
              label="Parents and children"
              columns={columns}
              rows={rows.map((row, index) => ({ ...row, index }))}
              rowKey={(row) => String(row.index)}
              isSelected={(row) => row.key === selected}
            />
            {rows.length < rowCount && (
              <p className={layout.footer}>
                The {formatCount(rows.length)} largest of {formatCount(rowCount)}. Group by site to
                get fewer rows.
              </p>
            )}
          </>
        )
      }
    </Answer>
  );
}
