'use client';

import { useQueryState } from 'nuqs';
import { useMemo, type ReactNode } from 'react';
import { ArchiveNote } from '@/components/archive/archive-note';
import { InstanceMarks } from '@/components/charts/chart-group';
import { TimeChart } from '@/components/charts/time-chart';
import { standingsIn } from '@/components/verdict/words';
import { apiUrl } from '@/components/ui/api';
import { Segmented } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { EmptyState, Loaded } from '@/components/ui/states';
import { kindLabel } from '@/lib/profile/kinds';
import type { FindingKind, Report } from '@/lib/model/report';
import { findingLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';
import type { PanelGroup } from './panels';
import type { Scope } from '@/components/view/range';
import styles from './service.module.css';
import { siteSeries } from './timeline-series';
import { useServiceData } from './use-service-data';

export function PanelCard({ group: { key, label, panels } }: { group: PanelGroup }): ReactNode {
  const [chosen, choose] = useQueryState(key, { history: 'replace' });
  const {
    key: value,
    title,
    series,
    unit,
    limit,
    note,
    instance,
  } = panels.find((one) => one.key === chosen) ?? panels[0];
  const options = panels.map((panel) => ({ value: panel.key, label: panel.tab }));
  return (
    <Card
      flush
      title={title}
      actions={panels.length > 1 && <Segmented {...{ label, options, value }} onChange={choose} />}
    >
      <InstanceMarks instance={instance}>
        <TimeChart label={title} {...{ series, unit, limit }} />
      </InstanceMarks>
      {note && <p className={styles.chartNote}>{note}</p>}
    </Card>
  );
}

interface SitesCardProps {
  service: ServiceJson;
  scope: Scope;
  kinds: FindingKind[];
  report: Report | undefined;
}

export function SitesCard({ service, scope, kinds, report }: SitesCardProps): ReactNode {
  const [chosen, choose] = useQueryState('sites', { history: 'replace' });
  const findings = report ? standingsIn(report).map(({ finding }) => finding) : [];
  const wanted = [chosen, findings.find(({ site }) => site)?.kind];
  const kind = wanted.flatMap((one) => kinds.filter((known) => known === one))[0] ?? kinds[0];
  const url = apiUrl(['services', service.name, 'sites'], { ...scope.query, kind });
  const result = useServiceData(url, service);
  // Text, so that a new report with the same findings does not draw the chart again.
  const links = JSON.stringify(
    findings.flatMap(({ key, related }) =>
      [{ key }, ...related].map((one) => [one.key, findingLink(service.name, key, scope.params)]),
    ),
  );
  const { instance } = scope.query;
  const series = useMemo(() => {
    const hrefs = new Map<string, string>(JSON.parse(links));
    const bands = result.data ? siteSeries(result.data, instance) : [];
    return bands.map((band) => ({ ...band, href: hrefs.get(band.key) }));
  }, [result.data, instance, links]);
  const options = kinds.map((value) => ({ value, label: kindLabel(value) }));
  const isSum = instance === undefined && (report?.instances.length ?? 0) > 1;
  return (
    <Card
      flush
      title={isSum ? 'Top sites, all instances' : 'Top sites'}
      actions={
        kinds.length > 1 && (
          <Segmented label="Sites of" options={options} value={kind} onChange={choose} />
        )
      }
    >
      <ArchiveNote reply={result.data} />
      {/* The last kind's chart must not stand under the new kind's name while that loads. */}
      <Loaded result={result.data?.kind === kind ? result : { ...result, data: undefined }}>
        {({ unit }) =>
          series.length > 0 ? (
            <TimeChart label="Top sites" series={series} unit={unit} />
          ) : (
            <EmptyState title="No sites here">
              The profiles in this range show nothing in use.
            </EmptyState>
          )
        }
      </Loaded>
    </Card>
  );
}
