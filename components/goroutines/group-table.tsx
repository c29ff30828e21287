'use client';

import type { ReactNode } from 'react';
import { FunctionName } from '@/components/source/function-name';
import { Badge, type BadgeTone } from '@/components/ui/badge';
import { Table, type Column } from '@/components/ui/table';
import { Change, MoreRows, RowButton } from '@/components/view/parts';
import { useViewedData, useView } from '@/components/view/view-state';
import { formatCount, formatWait, shortFunction } from '@/lib/util/display';
import type { GroupChange } from '@/lib/profile/goroutines/groups';
import type { Frame } from '@/lib/profile/model';
import type { GoroutinesView, GroupRow } from '@/lib/views/goroutines';
import type { HistoryView } from '@/lib/views/history';
import styles from './goroutines.module.css';

type Order = 'count' | 'change' | 'wait';

const TONES: Record<GroupChange, BadgeTone> = {
  new: 'grew',
  grown: 'grew',
  shrunk: 'shrank',
  gone: 'shrank',
  same: 'neutral',
};

export function ChangeBadge({ change }: { change: GroupChange }): ReactNode {
  return <Badge tone={TONES[change]}>{change}</Badge>;
}

export function GroupName({ frame, name }: { frame?: Frame; name: string }): ReactNode {
  if (!frame) return <span className="mono">{name || 'no stack'}</span>;
  return (
    <>
      <FunctionName name={frame.function} />
      {frame.line > 0 && <span className="mono muted">:{frame.line}</span>}
    </>
  );
}

function Trend({ values }: { values: number[] | undefined }): ReactNode {
  if (!values || values.length < 2) return null;
  const peak = Math.max(1, ...values);
  const points = values.map(
    (value, i) => `${(i * 64) / (values.length - 1)},${19 - (value / peak) * 17}`,
  );
  const label = `From ${formatCount(values[0])} to ${formatCount(values[values.length - 1])}`;
  return (
    <svg role="img" aria-label={label} className={styles.trend} viewBox="0 0 64 20">
      <polygon points={`0,20 ${points.join(' ')} 64,20`} />
      <polyline points={points.join(' ')} />
    </svg>
  );
}

/** Several groups may wait on one line, and where they started tells them apart. */
export function originWords(
  row: Pick<GroupRow, 'frame' | 'entry' | 'creator' | 'creators' | 'via'>,
): string[] {
  const { frame, entry, creator, creators, via } = row;
  const place = (name: string, line: number): string =>
    shortFunction(name) + (line > 0 ? `:${line}` : '');
  // A profile has no creators, but the wrapper of a go statement has its function's name and its line.
  const starter = via && /^(.*)\.gowrap\d+$/.exec(via.function)?.[1];
  return [
    entry && entry.function !== frame?.function && `in ${shortFunction(entry.function)}`,
    creator &&
      `created by ${place(creator.function, creator.line)}${creators ? ` and ${creators - 1} more` : ''}`,
    via &&
      (starter ? `created by ${place(starter, via.line)}` : `via ${place(via.function, via.line)}`),
  ].filter((words): words is string => !!words);
}

export function groupSubtitle(row: GroupRow): string {
  const { states } = row;
  const state = states[0].name + (states.length > 1 ? ` and ${states.length - 1} more` : '');
  return [state, ...originWords(row)].join(' · ');
}

export function GroupTable(props: {
  data: GoroutinesView;
  history?: HistoryView;
  order: Order;
  selected?: string;
}): ReactNode {
  const { data, history, order, selected } = props;
  const compared = !!useViewedData().about.base;
  const [view, setView] = useView();
  const trends = new Map(history?.series.map(({ key, values }) => [key, values]));
  const figure = { numeric: true, sortable: true };
  const columns: (Column<GroupRow> | false)[] = [
    {
      ...figure,
      key: 'count',
      header: 'Count',
      cell: (row) => <strong>{formatCount(row.count)}</strong>,
    },
    compared && {
      ...figure,
      key: 'change',
      header: 'Change',
      cell: (row) => <Change value={row.count - row.baseCount} unit="count" />,
    },
    {
      key: 'group',
      header: 'Group',
      grow: true,
      cell: (row) => (
        <RowButton selected={row.key === selected} onClick={() => setView({ key: row.key })}>
          <GroupName frame={row.frame} name={row.key} />
          <span className={styles.subtitle}>{groupSubtitle(row)}</span>
        </RowButton>
      ),
    },
    (compared || data.groups.some((row) => row.leaked > 0)) && {
      key: 'mark',
      header: 'Mark',
      hideHeader: true,
      cell: (row) => (
        <>
          {row.leaked > 0 && (
            <Badge tone="danger" title="The runtime has proved that these can never run again">
              leaked
            </Badge>
          )}{' '}
          {compared && row.change !== 'same' && <ChangeBadge change={row.change} />}
        </>
      ),
    },
    data.hasWaits && {
      ...figure,
      key: 'wait',
      header: 'Longest wait',
      cell: (row) => (
        <span className={row.longestWaitMinutes ? undefined : 'muted'}>
          {formatWait(row.longestWaitMinutes)}
        </span>
      ),
    },
    !!history && {
      key: 'trend',
      header: 'Trend',
      wideOnly: true,
      cell: (row) => <Trend values={trends.get(row.key)} />,
    },
  ];
  return (
    <>
      <Table
        dense
        label="Goroutine groups"
        className={styles.groups}
        columns={columns.filter((column) => column !== false)}
        rows={data.groups}
        rowKey={(row) => row.key}
        isSelected={(row) => row.key === selected}
        sort={{ key: order, descending: !view.reverse }}
        onSort={({ key, descending }) => setView({ order: key as Order, reverse: !descending })}
      />
      <MoreRows shown={data.groups.length} count={data.groupCount} />
    </>
  );
}
