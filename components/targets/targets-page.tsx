'use client';

import { Crosshair } from 'lucide-react';
import { parseAsString, useQueryState } from 'nuqs';
import type { ReactNode } from 'react';
import { Badge } from '@/components/ui/badge';
import { SearchInput } from '@/components/ui/fields';
import { Card, Page } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { EmptyState, Loaded } from '@/components/ui/states';
import type { TargetJson } from '@/lib/collect/polling/json';
import { formatCount, plural } from '@/lib/util/display';
import { AddDiscovery } from './add-discovery';
import { AddTarget } from './add-target';
import { Discoveries } from './discoveries';
import { PushHelp } from './push-help';
import { STATES, TargetList, useTargets } from './target-list';

export function TargetsPage(): ReactNode {
  const result = useTargets();
  const targets = result.data?.targets ?? [];
  const badges = Object.entries(STATES).map(([state, { tone }]) => {
    const count = targets.filter((target) => target.state === state).length;
    return count > 0 && <Badge key={state} tone={tone}>{`${formatCount(count)} ${state}`}</Badge>;
  });
  return (
    <Page
      title="Targets"
      badges={badges}
      subtitle="The processes that Leakscope polls for heap, goroutines and runtime metrics."
      actions={
        <>
          <AddDiscovery />
          <AddTarget variant="primary" />
        </>
      }
    >
      <Loaded result={result}>
        {() => (
          <>
            <Discoveries />
            {targets.length > 0 ? <AllTargets targets={targets} /> : <NoTargets />}
            <PushHelp />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function AllTargets({ targets }: { targets: TargetJson[] }): ReactNode {
  const [search, setSearch] = useQueryState('search', parseAsString.withDefault(''));
  const matching = targets.filter(({ service, instance, url }) =>
    `${service} ${instance} ${url}`.toLowerCase().includes(search.trim().toLowerCase()),
  );
  return (
    <Card
      title={plural(matching.length, 'target')}
      flush
      actions={<SearchInput label="Search targets" value={search} onChange={setSearch} />}
    >
      <TargetList targets={matching} pageSize={50} showsService />
      {matching.length === 0 && <EmptyState title="No target matches" />}
    </Card>
  );
}

function NoTargets(): ReactNode {
  return (
    <Card>
      <EmptyState icon={<Crosshair />} title="Nothing is polled yet">
        Any Go process with <code>import _ &quot;net/http/pprof&quot;</code> and an HTTP port can be
        a target.{' '}
        {useRole() === 'member'
          ? 'Ask an admin to add one.'
          : 'Add one, or discover a whole fleet.'}
      </EmptyState>
    </Card>
  );
}
