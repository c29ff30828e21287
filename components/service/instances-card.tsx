'use client';

import Link from 'next/link';
import { useState, type ReactNode } from 'react';
import { StatusBadge } from '@/components/verdict/answer';
import { Card } from '@/components/ui/page';
import { Table, type Column, type Sort } from '@/components/ui/table';
import { Time } from '@/components/ui/time';
import type { Report } from '@/lib/model/report';
import { formatBytes, formatCount, plural } from '@/lib/util/display';
import { serviceLink } from '@/lib/model/links';
import type { Timeline } from '@/lib/profile/series/timeline';
import { withQuery } from '@/lib/util/url';
import type { Scope } from '@/components/view/range';
import styles from './service.module.css';
import { instanceLabel, latestGauge } from './timeline-series';

const FIGURES = [
  { key: 'rss_bytes', header: 'Resident', format: formatBytes },
  { key: 'heap_profile_bytes', header: 'Heap in use', format: formatBytes },
  { key: 'goroutines', header: 'Goroutines', format: formatCount },
] as const;

interface Row {
  instance: string;
  verdict?: 'leak' | 'suspect';
  version?: string | null;
  /** By the key of the column that sorts on it. */
  figures: Record<string, number | undefined>;
}

function rowsOf({ instances, restarts }: Timeline, report: Report | undefined): Row[] {
  return instances.map((track) => {
    const { instance, points } = track;
    const { verdict } =
      report?.findings.find((one) => one.instances.affected.includes(instance)) ?? {};
    return {
      instance,
      verdict,
      version: report?.runs.findLast((run) => run.instance === instance)?.version,
      figures: {
        ...Object.fromEntries(FIGURES.map(({ key }) => [key, latestGauge(track, key)])),
        verdict: verdict === 'leak' ? 2 : Number(verdict === 'suspect'),
        restarts: restarts.filter((restart) => restart.instance === instance).length,
        seen: points.at(-1)?.at,
      },
    };
  });
}

interface InstancesCardProps {
  service: string;
  scope: Scope;
  timeline: Timeline;
  report: Report | undefined;
}

export function InstancesCard({ service, scope, timeline, report }: InstancesCardProps): ReactNode {
  const [sort, setSort] = useState<Sort>({ key: 'verdict', descending: true });
  if (timeline.instances.length < 2) return null;
  const rows = rowsOf(timeline, report).sort(
    (a, b) =>
      (sort.descending ? -1 : 1) * ((a.figures[sort.key] ?? 0) - (b.figures[sort.key] ?? 0)),
  );
  const figure = (
    key: string,
    header: string,
    format: (value: number) => ReactNode,
  ): Column<Row> => ({
    key,
    header,
    numeric: true,
    sortable: true,
    cell: ({ figures }) => (figures[key] === undefined ? '–' : format(figures[key])),
  });
  const columns: Column<Row>[] = [
    {
      key: 'instance',
      header: 'Instance',
      grow: true,
      cell: ({ instance }) => (
        <Link
          href={withQuery(serviceLink(service), { ...scope.params, instance })}
          prefetch={false}
        >
          {instanceLabel(instance)}
        </Link>
      ),
    },
    {
      key: 'verdict',
      header: 'Finding',
      sortable: true,
      cell: ({ verdict }) => (verdict ? <StatusBadge status={verdict} /> : '–'),
    },
    { key: 'version', header: 'Version', wideOnly: true, cell: ({ version }) => version ?? '–' },
    ...FIGURES.filter(({ key }) => rows.some(({ figures }) => figures[key] !== undefined)).map(
      ({ key, header, format }) => figure(key, header, format),
    ),
    { ...figure('restarts', 'Restarts', formatCount), wideOnly: true },
    { ...figure('seen', 'Last seen', (at) => <Time value={at} />), wideOnly: true },
  ];
  return (
    <Card flush title={plural(rows.length, 'instance')}>
      <Table
        label="Instances"
        className={styles.list}
        {...{ columns, rows, sort }}
        onSort={setSort}
        rowKey={({ instance }) => instance}
      />
    </Card>
  );
}
