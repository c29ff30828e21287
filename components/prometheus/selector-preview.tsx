'use client';

import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';
import { Table, type Column } from '@/components/ui/table';
import type { PreviewJson } from '@/lib/collect/prometheus/preview';
import { formatBytes, formatCount, plural } from '@/lib/util/display';

const MOST_ROWS = 5;

type Row = PreviewJson['instances'][number];

const FIGURES = [
  { key: 'rss_bytes', header: 'Resident', format: formatBytes },
  { key: 'goroutines', header: 'Goroutines', format: formatCount, wideOnly: true },
  { key: 'cgroup_limit_bytes', header: 'Limit', format: formatBytes, wideOnly: true },
];

const COLUMNS: Column<Row>[] = [
  { key: 'instance', header: 'Instance', grow: true, cell: ({ instance }) => instance },
  ...FIGURES.map(({ format, ...column }) => ({
    ...column,
    numeric: true,
    cell: ({ metrics }: Row) => (column.key in metrics ? format(metrics[column.key]) : '–'),
  })),
];

export function SelectorPreview({ preview }: { preview: PreviewJson }): ReactNode {
  const { total, instances, warnings } = preview;
  return (
    <>
      {total > 0 && (
        <>
          <p role="status">
            It matches {plural(total, 'process', 'processes')} now
            {total > MOST_ROWS && `. These are the first ${MOST_ROWS}`}.
          </p>
          <Table
            dense
            label="Matching processes"
            columns={COLUMNS}
            rows={instances.slice(0, MOST_ROWS)}
            rowKey={({ instance }) => instance}
          />
        </>
      )}
      {warnings.map((text) => (
        <Notice key={text} tone="warning">
          {text}
        </Notice>
      ))}
    </>
  );
}
