'use client';

import { Flame, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { ServiceAlerts } from '@/components/alerts/service-alerts';
import { isFresh } from '@/components/home/urgency';
import { SaveViewButton } from '@/components/investigations/save-view';
import { AddPrometheus } from '@/components/prometheus/prometheus-dialog';
import { PrometheusNotice } from '@/components/prometheus/prometheus-state';
import { AddTarget } from '@/components/targets/add-target';
import { ServiceTargets } from '@/components/targets/service-targets';
import { apiUrl } from '@/components/ui/api';
import { Notice } from '@/components/ui/badge';
import { Button, LinkButton } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { usePreferences } from '@/components/ui/preferences';
import { EmptyState, Loaded } from '@/components/ui/states';
import { Time, useNow } from '@/components/ui/time';
import { uploadLink } from '@/components/upload/use-upload';
import { formatRange } from '@/lib/util/display';
import { exploreLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';
import { ActionBar } from './action-bar';
import { Charts } from './charts';
import { CompareButton, stackKinds } from './compare-dialog';
import { InstancesCard } from './instances-card';
import { FEW_SNAPSHOTS, frozenQuery, isoRange } from '@/components/view/range';
import { OomKillsCard } from './oom-kills';
import { RangeControls } from './range-controls';
import { ServicePage, WithService } from './service-page';
import { verdictQuery } from '@/components/view/range';
import { ServiceVerdict } from './service-verdict';
import { SnapshotsCard } from './snapshots-card';
import { useScope, useSetScope } from './use-scope';
import { useServiceData } from './use-service-data';

function Nothing({ service }: { service: ServiceJson }): ReactNode {
  const setScope = useSetScope();
  if (service.snapshots > 0) {
    const showAll = (): void => setScope({ last: 'all', from: null, to: null, instance: null });
    return (
      <EmptyState
        title="No snapshots in this range"
        actions={<Button onClick={showAll}>Show everything</Button>}
      >
        This service has snapshots from <Time value={service.from!} /> to{' '}
        <Time value={service.to!} />.
      </EmptyState>
    );
  }
  const actions = (
    <>
      <LinkButton href={uploadLink(service.name)} icon={<Upload />}>
        Upload files
      </LinkButton>
      <AddTarget service={service.name} />
      <AddPrometheus service={service.name} />
    </>
  );
  return (
    <EmptyState title="No snapshots yet" actions={actions}>
      Drop profiles on this page, or add a pprof URL as a target. Snapshots appear here as they
      arrive.
    </EmptyState>
  );
}

function Overview({ service }: { service: ServiceJson }): ReactNode {
  const { name } = service;
  const scope = useScope(service);
  const { timeZone } = usePreferences();
  // A busy service has always changed since its last verdict, and judging it again takes a while.
  const isBusy = isFresh(service.to, useNow()) && service.snapshots > FEW_SNAPSHOTS;
  const query = { ...verdictQuery(scope), stale: isBusy ? 'true' : undefined };
  const judged = useServiceData(apiUrl(['services', name, 'findings'], query), service);
  const drawn = useServiceData(apiUrl(['services', name, 'timeline'], scope.query), service);
  const [report, timeline] = [judged.data, drawn.data];
  // A preset ends at the newest snapshot, so an empty timeline is one from before that came.
  const isBehind =
    service.snapshots > 0 && scope.preset !== null && scope.query.instance === undefined;
  const isEmpty = timeline?.instances.length === 0 && !isBehind;
  const kinds = stackKinds(service);
  const kind = kinds.find((known) => known === report?.findings[0]?.kind) ?? kinds.at(0);
  const explored = { service: name, instance: scope.query.instance, ...isoRange(scope.span) };
  const actions = service.snapshots > 0 && (
    <>
      {kind && (
        <LinkButton href={exploreLink({ ...explored, kind })} icon={<Flame />}>
          Explore
        </LinkButton>
      )}
      <CompareButton {...{ service, scope, kind }} />
      <LinkButton href={uploadLink(name)} icon={<Upload />} className="wide-only">
        Add files
      </LinkButton>
      <SaveViewButton title={`${name}: memory and goroutines`} query={frozenQuery(scope)} />
    </>
  );
  return (
    <ServicePage
      {...{ service, actions }}
      guestSubtitle={formatRange(scope.span.from, scope.span.to, timeZone)}
      controls={service.snapshots > 0 && <RangeControls {...{ service, scope }} />}
    >
      {scope.problem && <Notice tone="warning">{scope.problem} The default range is shown.</Notice>}
      <PrometheusNotice service={name} />
      {isEmpty ? (
        <Card flush>
          <Nothing service={service} />
        </Card>
      ) : (
        <ServiceVerdict {...{ service, scope }} result={judged} />
      )}
      <ServiceAlerts service={name} />
      <OomKillsCard service={name} instance={scope.query.instance} />
      <Loaded result={drawn}>
        {(data) => (
          <>
            <Charts {...{ service, scope, report }} timeline={data} />
            <InstancesCard service={name} {...{ scope, report }} timeline={data} />
          </>
        )}
      </Loaded>
      <ServiceTargets service={name} />
      {timeline && !isEmpty && <SnapshotsCard {...{ service, scope }} />}
      <ActionBar {...{ service, scope }} />
    </ServicePage>
  );
}

export function OverviewScreen(): ReactNode {
  return (
    <WithService>{(service) => <Overview key={service.name} service={service} />}</WithService>
  );
}
