import type { ReactNode } from 'react';
import { Card } from '@/components/ui/page';
import { Table, type Column } from '@/components/ui/table';
import { Time } from '@/components/ui/time';
import { formatCount, formatPercent, formatValue } from '@/lib/util/display';
import type { SideFacts } from '@/lib/views/about';

type Figure = [name: string, value: number];

function readable([name, value]: Figure): ReactNode {
  if (name === 'start_time_seconds' && Math.abs(value) < 1e11) return <Time value={value * 1000} />;
  if (name.endsWith('_fraction')) return formatPercent(value);
  const unit = /_(bytes|seconds)$/.exec(name)?.[1];
  return unit ? formatValue(value, unit) : formatCount(value);
}

const COLUMNS: Column<Figure>[] = [
  { key: 'name', header: 'Metric', grow: true, cell: ([name]) => <code>{name}</code> },
  { key: 'value', header: 'Value', numeric: true, cell: readable },
  {
    key: 'exact',
    header: 'Exact',
    numeric: true,
    wideOnly: true,
    cell: ([, value]) => <span className="muted">{value}</span>,
  },
];

export function MetricsTable({ side }: { side: SideFacts }): ReactNode {
  const figures = Object.entries(side.newest.metrics).sort(([a], [b]) => a.localeCompare(b));
  return (
    <Card title={side.count > 1 ? 'Newest figures' : 'Figures'} flush>
      <Table label="Metrics" columns={COLUMNS} rows={figures} rowKey={([name]) => name} dense />
    </Card>
  );
}
