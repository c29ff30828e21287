import type { Finding, Report, Unit } from '@/lib/model/report';
import { family, type Family, type GaugeSample } from './family';

const VERDICTS = ['leak', 'suspect', 'healthy', 'insufficient-data'];

export interface JudgedService {
  service: string;
  analyzedAt: number;
  report: Report;
}

export function findingFamilies(services: JudgedService[]): Family[] {
  const perService = (read: (judged: JudgedService) => number | null | undefined): GaugeSample[] =>
    services.flatMap((judged): GaugeSample[] => {
      const value = read(judged);
      return typeof value === 'number' ? [[{ service: judged.service }, value]] : [];
    });
  const findings = services.flatMap(({ service, report }) =>
    report.findings.map((finding) => ({ finding, labels: labelsOf(service, finding) })),
  );
  const rates = (unit: Unit): GaugeSample[] =>
    findings.flatMap(({ labels, finding: { ratePerHour, ...finding } }): GaugeSample[] =>
      finding.unit === unit && ratePerHour !== null ? [[labels, ratePerHour / 3600]] : [],
    );
  return [
    family(
      'service_verdict',
      "1 for the service's verdict, and 0 for the others.",
      services.flatMap(({ service, report }) =>
        VERDICTS.map((verdict): GaugeSample => [
          { service, verdict },
          +(report.verdict === verdict),
        ]),
      ),
    ),
    family(
      'findings',
      'Findings that are not marked expected.',
      services.flatMap(({ service, report }) =>
        ['leak', 'suspect'].map((verdict): GaugeSample => {
          const own = report.findings.filter((finding) => finding.verdict === verdict);
          return [{ service, verdict }, own.length];
        }),
      ),
    ),
    family(
      'finding_info',
      "A finding's verdict, pattern and line. Always 1.",
      findings.map(({ labels, finding: { verdict, pattern, site } }) => [
        { ...labels, verdict, pattern, file: site?.file ?? '', line: String(site?.line || '') },
        1,
      ]),
    ),
    family('finding_growth_bytes_per_second', "One instance's growth.", rates('bytes')),
    family('finding_growth_goroutines_per_second', "One instance's growth.", rates('goroutines')),
    family(
      'time_to_limit_seconds',
      'Estimated time from the newest snapshot until the first instance reaches its memory limit.',
      perService(({ report }) => report.timeToLimit && report.timeToLimit.hours * 3600),
    ),
    family(
      'memory_limit_bytes',
      'The memory limit that the time estimate uses. Exceeding a soft limit does not kill the process.',
      services.flatMap(({ service, report: { timeToLimit } }): GaugeSample[] => {
        if (!timeToLimit) return [];
        const kind = timeToLimit.limitSource === 'GOMEMLIMIT' ? 'soft' : 'hard';
        return [[{ service, kind }, timeToLimit.limitBytes]];
      }),
    ),
    family(
      'newest_snapshot_timestamp_seconds',
      'The time of the newest snapshot that has been analyzed.',
      perService(({ report }) => report.window && Date.parse(report.window.to) / 1000),
    ),
    family(
      'analysis_timestamp_seconds',
      'When the service was last analyzed.',
      perService(({ analyzedAt }) => analyzedAt / 1000),
    ),
  ];
}

/** These stay the same for as long as the finding lasts, so its rate is one series. */
function labelsOf(service: string, { key, kind, site }: Finding): Record<string, string> {
  return { service, key, kind, function: site?.function ?? '' };
}
