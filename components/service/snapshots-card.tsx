'use client';

import Link from 'next/link';
import { parseAsString, parseAsStringLiteral, useQueryStates } from 'nuqs';
import type { ReactNode } from 'react';
import { apiUrl } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { Segmented, Select } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { usePreferences } from '@/components/ui/preferences';
import { EmptyState, Loaded } from '@/components/ui/states';
import { Table, type Column } from '@/components/ui/table';
import { Time } from '@/components/ui/time';
import { hasStacks, kindLabel, KINDS } from '@/lib/profile/kinds';
import { formatTime } from '@/lib/util/display';
import { snapshotLink } from '@/lib/model/links';
import type { SnapshotJson } from '@/lib/profile/series/summary';
import type { ServiceJson } from '@/lib/views/service-json';
import type { Scope } from '@/components/view/range';
import styles from './service.module.css';
import { totalText } from '@/components/view/snapshot-words';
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

function columnsFor(snapshots: SnapshotJson[]): Column<SnapshotJson>[] {
  const optional = (['Instance', 'Version'] as const)
    .map((header) => ({ header, key: header.toLowerCase() as Lowercase<typeof header> }))
    .filter(({ key }) => snapshots.some((snapshot) => snapshot[key]))
    .map((column) => ({ ...column, wideOnly: true, cell: (row: SnapshotJson) => row[column.key] }));
  return [
    { key: 'pick', header: 'Pick', hideHeader: true, cell: (row) => <PickBox snapshot={row} /> },
    {
      key: 'time',
      header: 'Captured',
      cell: ({ id, capturedAt }) => (
        <Link href={snapshotLink(id)} prefetch={false}>
          <Time value={capturedAt} />
        </Link>
      ),
    },
    { key: 'kind', header: 'Kind', wideOnly: true, cell: ({ kind }) => kindLabel(kind) },
    { key: 'total', header: 'Total', numeric: true, cell: totalText },
    ...optional,
    {
      key: 'source',
      header: 'Source',
      grow: true,
      wideOnly: true,
      cell: ({ fileName, origin }) => (
        <span className="muted">
          {fileName ?? { upload: 'uploaded', poll: 'polled', push: 'pushed' }[origin]}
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
    limit: PAGE_SIZE,
  };
  const result = useServiceData<{ snapshots: SnapshotJson[]; next: string | null }>(
    apiUrl(['services', service.name, 'snapshots'], query),
    service,
  );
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
        {({ snapshots, next }) => (
          <>
            {snapshots.length > 0 ? (
              <Table
                label="Snapshots"
                columns={columnsFor(snapshots)}
                rows={snapshots}
                rowKey={({ id }) => id}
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
        )}
      </Loaded>
    </Card>
  );
}
