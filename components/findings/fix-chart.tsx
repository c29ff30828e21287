'use client';

import type { ReactNode } from 'react';
import { ChartGroup } from '@/components/charts/chart-group';
import { MarkText } from '@/components/charts/marks';
import { drawable, type ChartMark, type Span } from '@/components/charts/series';
import { SitesCard } from '@/components/service/chart-cards';
import { restartMarks } from '@/components/service/timeline-series';
import { useServiceData } from '@/components/service/use-service-data';
import styles from '@/components/service/service.module.css';
import { isoRange, resolveScope } from '@/components/view/range';
import { useSnapshotAt } from '@/components/service/use-snapshot-at';
import { apiUrl } from '@/components/ui/api';
import { ErrorNotice } from '@/components/ui/states';
import type { FixReport } from '@/lib/model/report';
import type { ServiceJson } from '@/lib/views/service-json';
import { sideOf, SIDES, type FixQuery } from '@/components/verdict/fix-sides';

const SITE_KINDS = ['heap', 'goroutine', 'native'] as const;

interface FixChartProps {
  service: ServiceJson;
  query: FixQuery;
  report: FixReport;
  /** Covers both sides. */
  span: Span;
}

/** The top sites across both sides, where a fix shows as a band that stops widening. */
export function FixChart({ service, query, report, span }: FixChartProps): ReactNode {
  const { open, error } = useSnapshotAt(service.name, span);
  const scope = resolveScope({ ...isoRange(span), last: null, instance: null }, service, span.to);
  const findings = report.results.map(({ finding }) => finding);
  const kinds = SITE_KINDS.filter(
    (kind) =>
      service.kinds.some(({ name }) => name === kind) ||
      findings.some((finding) => finding.site && finding.kind === kind),
  );
  const timeline = useServiceData(
    apiUrl(['services', service.name, 'timeline'], scope.query),
    service,
  );
  const restarts = timeline.data ? restartMarks(timeline.data, []) : [];
  const starts = SIDES.map((side): ChartMark => {
    const label = sideOf(query, side).version ?? side;
    const at = Date.parse(report[side].window?.from ?? '');
    return { at, type: 'version', label, text: `The start of "${label}"` };
  });
  if (kinds.length === 0) return null;
  return (
    <ChartGroup span={drawable(span)} marks={[...starts, ...restarts]} onPoint={open}>
      <div className={styles.hints}>
        <MarkText type="version">Start of a compared range</MarkText>
        {restarts.length > 0 && <MarkText type="restart">Restart</MarkText>}
      </div>
      <SitesCard {...{ service, scope, kinds }} report={{ ...report.before, findings }} />
      <ErrorNotice error={error} />
    </ChartGroup>
  );
}
