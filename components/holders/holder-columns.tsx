import type { ReactNode } from 'react';
import { FunctionName } from '@/components/source/function-name';
import type { Column } from '@/components/ui/table';
import { Change } from '@/components/view/parts';
import { changeOf } from '@/lib/holders/rows';
import type { HolderOrder, TableRow } from '@/lib/holders/tables';
import { formatBytes, formatCount, shortLocation } from '@/lib/util/display';
import type { HoldersView } from '@/lib/views/schemas/holders';
import { HolderName, Path } from './holder-name';

const NAMES: Record<string, string> = { paths: 'Path', sites: 'Allocated at', types: 'Type' };

export function RowName({ row: { key, holder, frame } }: { row: TableRow }): ReactNode {
  if (holder) return <HolderName holder={holder} />;
  if (!frame) return <Path path={key} />;
  return (
    <>
      <FunctionName name={frame.function} />{' '}
      <span className="mono muted">{shortLocation(frame)}</span>
    </>
  );
}

/** Saved views show these too. `wrap` goes around each row's name. */
export function holderColumns(
  { table, rows }: HoldersView,
  compared: boolean,
  wrap: (row: TableRow, name: ReactNode) => ReactNode = (_, name) => name,
): Column<TableRow>[] {
  const figure = (
    key: HolderOrder,
    header: string,
    cell: Column<TableRow>['cell'],
  ): Column<TableRow> => {
    const wideOnly = key === 'objects' || key === 'retained';
    return { key, header, cell, numeric: true, sortable: true, wideOnly };
  };
  const hasRetained = rows.some(({ holder }) => typeof holder?.retainedBytes === 'number');
  return [
    {
      key: 'name',
      header: NAMES[table],
      sortable: true,
      grow: true,
      cell: (row: TableRow) => wrap(row, <RowName row={row} />),
    },
    compared && figure('change', 'Change', (row) => <Change value={changeOf(row)} unit="bytes" />),
    figure('bytes', 'Size', (row) => formatBytes(row.bytes)),
    figure('objects', 'Objects', (row) => formatCount(Math.round(row.objects))),
    hasRetained &&
      figure('retained', 'Retained', (row) => formatBytes(row.holder?.retainedBytes ?? 0)),
  ].filter((column) => column !== false);
}
