'use client';

import Link from 'next/link';
import type { ReactNode } from 'react';
import { formatReading } from '@/components/charts/scales';
import { Sparkline } from '@/components/charts/sparkline';
import { StatusBadge } from '@/components/verdict/answer';
import { LOOKS, rateText, timeLeftText, toneColor } from '@/components/verdict/words';
import { Badge } from '@/components/ui/badge';
import { classes } from '@/components/ui/classes';
import { Table, type Column } from '@/components/ui/table';
import { useNow } from '@/components/ui/time';
import { When } from '@/components/ui/when';
import { TITLES } from '@/lib/advice';
import { siteWords } from '@/lib/detect/findings/words';
import type { ServiceOverview } from '@/lib/findings/overview';
import { formatCount } from '@/lib/util/display';
import { findingLink, serviceLink } from '@/lib/model/links';
import styles from './home.module.css';
import { isFresh } from './urgency';

const NONE = <span className="muted">–</span>;

function VerdictBadge({ report }: ServiceOverview): ReactNode {
  return report ? <StatusBadge status={report.verdict} /> : <Badge>Analyzing…</Badge>;
}

function rateOf({ report }: ServiceOverview): string | null {
  return report?.finding ? rateText(report.finding.ratePerHour, report.finding.unit) : null;
}

/** What the other columns say, for a screen with room for one. */
function Brief(service: ServiceOverview): ReactNode {
  const { report, targets } = service;
  return (
    <div className={styles.brief}>
      <VerdictBadge {...service} />
      {rateOf(service)}
      {report?.timeToLimit && (
        <span>
          Time left: <TimeLeft {...service} />
        </span>
      )}
      {targets.down > 0 && <Targets {...service} />}
    </div>
  );
}

function About({ name, report, snapshots }: ServiceOverview): ReactNode {
  const finding = report?.finding;
  return (
    <>
      <Link href={serviceLink(name)} prefetch={false} className={styles.name}>
        {name}
      </Link>
      <div className={classes('muted', styles.line)}>
        {finding ? (
          <Link href={findingLink(name, finding.key)} prefetch={false}>
            {finding.site ? siteWords(finding.site) : TITLES[finding.kind]}
            {report.findingCount > 1 && ` and ${formatCount(report.findingCount - 1)} more`}
          </Link>
        ) : snapshots === 0 ? (
          'No snapshots yet.'
        ) : (
          report?.headline
        )}
      </div>
    </>
  );
}

function TimeLeft({ report }: ServiceOverview): ReactNode {
  const now = useNow();
  const limit = report?.timeToLimit;
  if (!limit) return NONE;
  return (
    <span title={limit.basis}>
      <strong>{timeLeftText(limit)}</strong>
      {!isFresh(limit.from, now) && <span className={styles.aside}> when last seen</span>}
    </span>
  );
}

function TrendCell({ trend, report }: ServiceOverview): ReactNode {
  if (!trend || trend.points.length < 2) return NONE;
  const { label, points, unit } = trend;
  const [first, last] = [points[0], points[points.length - 1]].map(({ value }) =>
    formatReading(value, unit),
  );
  const color = report?.finding ? toneColor(LOOKS[report.verdict].tone) : 'var(--chart-1)';
  const text = `${label}: from ${first} to ${last}`;
  return (
    <div title={text}>
      <Sparkline points={points} color={color} label={text} />
    </div>
  );
}

function Targets({ targets: { total, up, down, lastError } }: ServiceOverview): ReactNode {
  if (total === 0) return NONE;
  if (down === 0) return `${formatCount(up)} of ${formatCount(total)} up`;
  return (
    <Badge tone="danger" title={lastError ?? undefined}>
      {formatCount(down)} of {formatCount(total)} down
    </Badge>
  );
}

const COLUMNS: Column<ServiceOverview>[] = [
  { key: 'verdict', header: 'Verdict', wideOnly: true, cell: (row) => <VerdictBadge {...row} /> },
  {
    key: 'name',
    header: 'Service',
    grow: true,
    cell: (row) => (
      <>
        <About {...row} />
        <Brief {...row} />
      </>
    ),
  },
  {
    key: 'rate',
    header: 'Rate',
    numeric: true,
    wideOnly: true,
    cell: (row) => rateOf(row) ?? NONE,
  },
  {
    key: 'left',
    header: 'Time left',
    numeric: true,
    wideOnly: true,
    cell: (row) => <TimeLeft {...row} />,
  },
  { key: 'trend', header: 'Trend', wideOnly: true, cell: (row) => <TrendCell {...row} /> },
  {
    key: 'instances',
    header: 'Instances',
    numeric: true,
    wideOnly: true,
    cell: ({ instances }) => formatCount(instances),
  },
  { key: 'targets', header: 'Targets', wideOnly: true, cell: (row) => <Targets {...row} /> },
  {
    key: 'seen',
    header: 'Last snapshot',
    numeric: true,
    wideOnly: true,
    cell: ({ to }) => (to ? <When value={to} /> : NONE),
  },
];

export function ServiceTable({ services }: { services: ServiceOverview[] }): ReactNode {
  return <Table label="Services" columns={COLUMNS} rows={services} rowKey={({ name }) => name} />;
}
