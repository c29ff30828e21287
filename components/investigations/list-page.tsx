'use client';

import { Bookmark, FileUp } from 'lucide-react';
import Link from 'next/link';
import { useRouter } from 'next/navigation';
import { parseAsString, parseAsStringLiteral, useQueryStates } from 'nuqs';
import { useRef, type ReactNode } from 'react';
import { apiUrl, upload, useAction, useApi } from '@/components/ui/api';
import { Button, LinkButton } from '@/components/ui/button';
import { SearchInput, Segmented } from '@/components/ui/fields';
import { Card, Page } from '@/components/ui/page';
import { EmptyState, ErrorNotice, Loaded, Spinner } from '@/components/ui/states';
import { Table, type Column } from '@/components/ui/table';
import { TimeAgo } from '@/components/ui/time';
import { formatCount } from '@/lib/util/display';
import { STATUSES, type Investigation } from '@/lib/model/investigation';
import { investigationLink } from '@/lib/model/links';
import { STATUS_OPTIONS, StatusBadge } from './status';

const FILTERS = {
  search: parseAsString.withDefault(''),
  status: parseAsStringLiteral(STATUSES),
};

const COLUMNS: Column<Investigation>[] = [
  {
    key: 'title',
    header: 'Title',
    grow: true,
    cell: ({ id, title, notes, views }) => (
      <>
        <Link href={investigationLink(id)} prefetch={false}>
          <strong>{title}</strong>
        </Link>
        <div className="muted truncate">
          {(notes || views[0]?.note || views[0]?.title)?.slice(0, 200)}
        </div>
      </>
    ),
  },
  { key: 'status', header: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
  {
    key: 'views',
    header: 'Views',
    numeric: true,
    wideOnly: true,
    cell: ({ views }) => views.length,
  },
  {
    key: 'changed',
    header: 'Changed',
    numeric: true,
    cell: ({ updatedAt }) => <TimeAgo value={updatedAt} />,
  },
];

export function InvestigationsPage(): ReactNode {
  const router = useRouter();
  const [{ search, status }, setFilters] = useQueryStates(FILTERS);
  const url = apiUrl(['investigations'], { search: search || null, status });
  const result = useApi(url, {
    keepPrevious: true,
  });
  const picker = useRef<HTMLInputElement>(null);
  const importing = useAction(async (file: File) => {
    const { id } = await upload(apiUrl(['investigations', 'import']), file);
    router.push(investigationLink(id));
  });
  const empty =
    search || status ? (
      <EmptyState
        title="Nothing matches"
        actions={<Button onClick={() => setFilters(null)}>Clear the filters</Button>}
      />
    ) : (
      <EmptyState
        icon={<Bookmark />}
        title="No investigations yet"
        actions={<LinkButton href="/">Go to services</LinkButton>}
      >
        Choose “Save view” on any chart, flame graph or comparison. It is kept here with your notes,
        at a link that you can send.
      </EmptyState>
    );

  return (
    <Page
      title="Investigations"
      actions={
        <Button
          icon={importing.pending ? <Spinner /> : <FileUp />}
          disabled={importing.pending}
          onClick={() => picker.current?.click()}
        >
          Import a bundle
        </Button>
      }
    >
      <input
        ref={picker}
        hidden
        type="file"
        aria-label="Bundle"
        onChange={({ target }) => {
          if (target.files?.[0]) void importing.run(target.files[0]);
          target.value = '';
        }}
      />
      <ErrorNotice error={importing.error} />
      <div className="row">
        <SearchInput
          label="Search titles and notes"
          value={search}
          onChange={(text) => setFilters({ search: text })}
        />
        <Segmented
          label="Status"
          value={status ?? 'all'}
          options={[{ value: 'all', label: 'All' }, ...STATUS_OPTIONS]}
          onChange={(value) => setFilters({ status: value === 'all' ? null : value })}
        />
      </div>
      <Loaded result={result}>
        {({ investigations, count }) => (
          <>
            <Card flush>
              {count === 0 ? (
                empty
              ) : (
                <Table
                  label="Investigations"
                  columns={COLUMNS}
                  rows={investigations}
                  rowKey={({ id }) => id}
                />
              )}
            </Card>
            {count > investigations.length && (
              <p className="muted">
                The latest {investigations.length} of {formatCount(count)}. Search to find the
                others.
              </p>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
