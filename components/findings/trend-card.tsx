'use client';

import { useMemo, type ReactNode } from 'react';
import { ChartGroup } from '@/components/charts/chart-group';
import {
  drawable,
  spanOf,
  withGaps,
  type ChartMark,
  type ChartSeries,
} from '@/components/charts/series';
import { TimeChart } from '@/components/charts/time-chart';
import { useSnapshotAt } from '@/components/service/use-snapshot-at';
import { Card } from '@/components/ui/page';
import { ErrorNotice } from '@/components/ui/states';
import type { Finding, Report } from '@/lib/model/report';
import { shortFunction } from '@/lib/util/display';

const SUBJECTS = { heap: 'Heap', goroutine: 'Goroutines', native: 'Native memory' };

function seriesOf({ trend, kind, site, instance }: Finding): ChartSeries[] {
  const samples = trend.map(({ at, value }) => ({ at: Date.parse(at), value }));
  const restarts = trend.filter(({ restart }) => restart).map(({ at }) => Date.parse(at));
  return [
    {
      key: 'site',
      label: site ? shortFunction(site.function) : SUBJECTS[kind],
      color: 'var(--chart-2)',
      samples: withGaps(samples, restarts),
      source: { kind: site ? kind : undefined, instance, fn: site?.function },
    },
  ];
}

function marksOf(finding: Finding, runs: Report['runs']): ChartMark[] {
  const own = runs.filter(({ instance }) => instance === finding.instance);
  const marks = own.slice(1).map(({ from, version, restart }, previous): ChartMark => {
    const at = Date.parse(from);
    return version && version !== own[previous].version
      ? { at, type: 'version', label: version, text: `${version} started` }
      : { at, type: 'restart', label: 'restart', text: `Restart: ${restart}` };
  });
  if (!finding.startedAt || finding.startedBeforeWindow) return marks;
  const at = Date.parse(finding.startedAt);
  return [...marks, { at, type: 'onset', label: 'began', text: 'Growth began' }];
}

export function TrendCard(props: {
  service: string;
  finding: Finding;
  runs: Report['runs'];
}): ReactNode {
  const { service, finding, runs } = props;
  const series = useMemo(() => seriesOf(finding), [finding]);
  const span = spanOf(series[0].samples.map(({ at }) => at));
  const { open, error } = useSnapshotAt(service, span);
  if (finding.trend.length < 2) return null;
  const { kind, site, instance } = finding;
  const title = `${SUBJECTS[kind]}${site ? ' at this site' : ''}${instance && `, on ${instance}`}`;
  return (
    <Card flush title={title}>
      <ChartGroup span={drawable(span)} marks={marksOf(finding, runs)} onPoint={open}>
        <TimeChart label={title} series={series} unit={finding.unit} />
      </ChartGroup>
      <ErrorNotice error={error} />
    </Card>
  );
}
