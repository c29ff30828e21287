import type { BadgeTone } from '@/components/ui/badge';
import type { Finding, FixReport, Report, TimeToLimit, Unit, Verdict } from '@/lib/model/report';
import { amountWords, hoursWords, periodOf } from '@/lib/detect/findings/words';

/** Where a finding stands in a report. `past` is one that the report no longer has at all. */
export type FindingStatus = 'leak' | 'suspect' | 'expected' | 'resolved' | 'past';

interface Look {
  label: string;
  tone: BadgeTone;
}

export const LOOKS: Record<Verdict | FindingStatus | FixReport['status'], Look> = {
  leak: { label: 'Leak', tone: 'danger' },
  suspect: { label: 'Suspect', tone: 'warning' },
  healthy: { label: 'Healthy', tone: 'ok' },
  'insufficient-data': { label: 'Too little data', tone: 'neutral' },
  expected: { label: 'Expected', tone: 'neutral' },
  resolved: { label: 'Resolved', tone: 'ok' },
  past: { label: 'Not in this range', tone: 'neutral' },
  fixed: { label: 'Fixed', tone: 'ok' },
  'still-leaking': { label: 'Still leaking', tone: 'danger' },
  new: { label: 'New leak', tone: 'danger' },
  'too-early': { label: 'Too early to tell', tone: 'warning' },
  'no-leak': { label: 'No leak', tone: 'ok' },
};

export const LIMIT_SOURCES: Record<TimeToLimit['limitSource'], string> = {
  service: 'Memory limit',
  cgroup: 'Container limit',
  GOMEMLIMIT: 'GOMEMLIMIT',
};

export function toneColor(tone: BadgeTone): string {
  return tone === 'neutral' ? 'var(--muted)' : `var(--${tone})`;
}

/** `+280 MiB/h`, `+1,050 goroutines/h` */
export function rateText(perHour: number | null, unit: Unit): string | null {
  if (perHour === null) return null;
  const { hours, short } = periodOf(perHour);
  const amount = amountWords(Math.abs(perHour) * hours, unit);
  if (/^0 /.test(amount)) return `${amount}/h`;
  return `${perHour > 0 ? '+' : '-'}${amount}/${short}`;
}

export function timeLeftText({ hours, limitSource }: TimeToLimit): string {
  if (limitSource !== 'GOMEMLIMIT') return hours === 0 ? 'At the limit' : hoursWords(hours);
  return hours === 0 ? 'At the soft limit' : `${hoursWords(hours)} to the soft limit`;
}

/** Every finding of a report, most pressing first. */
export function standingsIn(report: Report): { finding: Finding; standing: FindingStatus }[] {
  return [
    ...report.findings.map((finding) => ({ finding, standing: finding.verdict })),
    ...report.resolved.map((finding) => ({ finding, standing: 'resolved' as const })),
    ...report.expected.map((finding) => ({ finding, standing: 'expected' as const })),
  ];
}

/** Which site leads a cause can change between reports, so a related site's key counts too. */
export function findByKey<T extends { finding: Finding }>(items: T[], key: string): T | undefined {
  return (
    items.find(({ finding }) => finding.key === key) ??
    items.find(({ finding }) => finding.formerKeys?.includes(key)) ??
    items.find(({ finding }) => finding.related.some((related) => related.key === key))
  );
}
