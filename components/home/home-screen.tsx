'use client';

import { parseAsString, useQueryState } from 'nuqs';
import type { ReactNode } from 'react';
import { ArchiveNotices } from '@/components/archive/archive-notices';
import { apiUrl, useApi } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { SearchInput } from '@/components/ui/fields';
import { Card, Page } from '@/components/ui/page';
import { EmptyState, Loaded } from '@/components/ui/states';
import { useNow } from '@/components/ui/time';
import type { ServiceOverview } from '@/lib/findings/overview';
import { formatCount, plural } from '@/lib/util/display';
import { ExampleButton, FirstMinute, PrometheusButton, WatchButton } from './first-minute';
import { ServiceTable } from './service-table';
import { byUrgency } from './urgency';

const REFRESH_MS = 3000;
const SEARCH = parseAsString.withDefault('').withOptions({ history: 'replace' });

function summaryOf(services: ServiceOverview[]): string {
  const counted = (text: string, matches: (service: ServiceOverview) => boolean): string[] => {
    const count = services.filter(matches).length;
    return count > 0 ? [`${formatCount(count)} ${text}`] : [];
  };
  const troubles = [
    ...counted('leaking', ({ report }) => report?.verdict === 'leak'),
    ...counted('suspect', ({ report }) => report?.verdict === 'suspect'),
    ...counted('with a target down', ({ targets }) => targets.down > 0),
  ];
  const count = plural(services.length, 'service');
  return `${[count, ...troubles].join(', ')}. Each verdict uses all snapshots of the service.`;
}

function Services({ services }: { services: ServiceOverview[] }): ReactNode {
  const [search, setSearch] = useQueryState('search', SEARCH);
  const found = services.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  const now = useNow();
  const actions = (
    <>
      <div>
        <SearchInput label="Find a service" value={search} onChange={setSearch} />
      </div>
      <PrometheusButton />
      <WatchButton />
    </>
  );
  return (
    <Page title="Services" subtitle={summaryOf(services)} actions={actions}>
      <ArchiveNotices />
      <Card flush>
        {found.length > 0 ? (
          <ServiceTable services={byUrgency(found, now)} />
        ) : (
          <EmptyState
            title="No service has that name"
            actions={<Button onClick={() => setSearch(null)}>Show all</Button>}
          />
        )}
      </Card>
      <div className="row muted">
        <span className="wide-only">Drop files or a folder anywhere to add a service.</span>
        <ExampleButton small variant="ghost" className="push" />
        <ExampleButton small variant="ghost" example="heap" />
      </div>
    </Page>
  );
}

export function HomeScreen(): ReactNode {
  const result = useApi(apiUrl(['services']), {
    refreshMs: REFRESH_MS,
  });
  return (
    <Loaded result={result}>
      {({ services }) =>
        services.length > 0 ? (
          <Services services={services} />
        ) : (
          <>
            <ArchiveNotices />
            <FirstMinute />
          </>
        )
      }
    </Loaded>
  );
}
