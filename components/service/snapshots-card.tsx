'use client';

import Link from 'next/link';
import { parseAsString, parseAsStringLiteral, useQueryStates } from 'nuqs';
import type { ReactNode } from 'react';
import { apiUrl } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { classes } from '@/components/ui/classes';
import { Segmented, Select } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { usePreferences } from '@/components/ui/preferences';
import { EmptyState, Loaded } from '@/components/ui/states';
import { Table, type Column } from '@/components/ui/table';
import { Time } from '@/components/ui/time';
import { countsGoroutines, hasStacks, kindLabel, KINDS } from '@/lib/profile/kinds';
import { formatTime, plural } from '@/lib/util/display';
import { snapshotLink } from '@/lib/model/links';
import type { SnapshotJson } from '@/lib/profile/series/summary';
import type { ServiceJson } from '@/lib/views/service-json';
import type { Scope } from '@/components/view/range';
import styles from './service.module.css';
import { totalText } from '@/components/view/snapshot-words';
import { snapshotRows } from './snapshot-rows';
import { usePicks } from './use-picks';
import { useServiceData } from './use-service-data';

const PAGE_SIZE = 12;
const ORDERS = [
  { value: 'newest', label: 'Newest first' },
  { value: 'oldest', label: 'Oldest first' },
] as const;
const PARAMS = {
  kind: parseAsStringLiteral(KINDS),
  order: parseAsStringLiteral(['newest', 'oldest']).withDefault('newest'),
  cursor: parseAsString,
};

function PickBox({ snapshot }: { snapshot: SnapshotJson }): ReactNode {
  const { ids, toggle } = usePicks();
  const { timeZone } = usePreferences();
  const { id, kind, capturedAt } = snapshot;
  if (!hasStacks(kind)) return null;
  return (
    <input
      type="checkbox"
      className={styles.pick}
      aria-label={`Pick ${kindLabel(kind)} at ${formatTime(capturedAt, timeZone)} to compare`}
      checked={ids.includes(id)}
      onChange={() => toggle(snapshot)}
    />
  );
}

function Entry({ snapshot }: { snapshot: SnapshotJson }): ReactNode {
  const { id, kind, fileName } = snapshot;
  const total = totalText(snapshot);
  return (
    <span>
      <PickBox snapshot={snapshot} />
      <Link href={snapshotLink(id)} prefetch={false} title={fileName ?? undefined}>
        {kindLabel(kind)}
      </Link>
      {countsGoroutines(kind) ? total.replace(/ goroutines?$/, '') : total}
    </span>
  );
}

function sourceOf(row: SnapshotJson[]): string {
  const names = new Set(row.flatMap(({ fileName }) => fileName ?? []));
  if (names.size > 1) return plural(names.size, 'file');
  return (
    [...names][0] ??
    { upload: 'uploaded', poll: 'polled', push: 'pushed', prometheus: 'Prometheus' }[row[0].origin]
  );
}

function columnsFor(rows: SnapshotJson[][]): Column<SnapshotJson[]>[] {
  const optional = (['Instance', 'Version'] as const)
    .map((header) => ({ header, key: header.toLowerCase() as Lowercase<typeof header> }))
    .filter(({ key }) => rows.some(([first]) => first[key]))
    .map((column) => ({
      ...column,
      wideOnly: true,
      cell: ([first]: SnapshotJson[]) => first[column.key],
    }));
  return [
    { key: 'time', header: 'Captured', cell: ([first]) => <Time value={first.capturedAt} /> },
    {
      key: 'snapshots',
      header: 'Snapshots',
      grow: true,
      cell: (row) => (
        <div className={styles.poll}>
          {row.map((snapshot) => (
            <Entry key={snapshot.id} snapshot={snapshot} />
          ))}
        </div>
      ),
    },
    ...optional,
    {
      key: 'source',
      header: 'Source',
      wideOnly: true,
      cell: (row) => (
        <span className={classes('muted', styles.source)} title={sourceOf(row)}>
          {sourceOf(row)}
        </span>
      ),
    },
  ];
}

export function SnapshotsCard({
  service,
  scope,
}: {
  service: ServiceJson;
  scope: Scope;
}): ReactNode {
  const [params, setParams] = useQueryStates(PARAMS, { history: 'replace' });
  const { kind, order, cursor } = params;
  const query = {
    ...scope.query,
    from: new Date(scope.span.from).toISOString(),
    ...params,
    // Twice what the rows can hold, so that the reply does not end inside the last of them.
    limit: 2 * PAGE_SIZE * (kind ? 1 : Math.max(1, service.kinds.length)),
  };
  const result = useServiceData(apiUrl(['services', service.name, 'snapshots'], query), service);
  const kinds = service.kinds.map(({ name }) => ({ value: name, label: kindLabel(name) }));
  const actions = (
    <>
      {kinds.length > 1 && (
        <Select
          aria-label="Kind of snapshot"
          value={kind ?? ''}
          options={[{ value: '', label: 'All kinds' }, ...kinds]}
          onChange={(value) => setParams({ kind: value || null, cursor: null })}
        />
      )}
      {service.snapshots !== 1 && (
        <Segmented
          label="Order"
          options={ORDERS}
          value={order}
          onChange={(value) => setParams({ order: value, cursor: null })}
        />
      )}
    </>
  );
  return (
    <Card flush title="Snapshots" actions={actions}>
      <Loaded result={result}>
        {(reply) => {
          const { rows, next } = snapshotRows(reply, PAGE_SIZE);
          return (
            <>
              {' '}
              {rows.length > 0 ? (
                <Table
                  label="Snapshots"
                  columns={columnsFor(rows)}
                  rows={rows}
                  rowKey={([{ id }]) => id}
                />
              ) : (
                <EmptyState title="No snapshots match">
                  Choose another kind, or a wider range.
                </EmptyState>
              )}
              {(cursor || next) && (
                <div className={styles.pager}>
                  <Button small disabled={!cursor} onClick={() => setParams({ cursor: null })}>
                    Back to the {order}
                  </Button>
                  <Button
                    small
                    disabled={!next}
                    onClick={() => setParams({ cursor: next }, { history: 'push' })}
                  >
                    {order === 'newest' ? 'Older' : 'Newer'}
                  </Button>
                </div>
              )}
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}
