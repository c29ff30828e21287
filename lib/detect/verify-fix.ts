import { plural } from '@/lib/util/display';
import { runAnalysis, type Analysis, type AnalyzeOptions } from './analyze';
import { clearance, streamsLike } from './evidence/cleared';
import type { Digest } from './input/digest';
import type { Finding, FixReport, FixResult, FixStatus } from '@/lib/model/report';
import { HOUR } from '@/lib/util/units';
import { outcomeInTraces } from './trace/fix';
import { rateWords } from './findings/words';

/** Worst first. */
const ORDER: FixStatus[] = ['still-leaking', 'new', 'too-early', 'fixed'];

/** Says what became of each finding, from one version or range to a later one. */
export function verifyFix(
  beforeDigests: readonly Digest[],
  afterDigests: readonly Digest[],
  options: AnalyzeOptions = {},
): FixReport {
  const before = runAnalysis(beforeDigests, options);
  const after = runAnalysis(afterDigests, options);
  const results = before.report.findings.map((finding) =>
    outcome(finding, before, after, afterDigests),
  );
  for (const finding of after.report.findings) {
    if (finding.verdict !== 'leak' || before.report.findings.some((old) => isSame(old, finding)))
      continue;
    const reason = 'This growth was not found in the earlier snapshots.';
    results.push({
      status: 'new',
      finding,
      beforeRatePerHour: null,
      afterRatePerHour: finding.ratePerHour,
      reason,
    });
  }
  results.sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
  const status =
    results[0]?.status ?? (after.report.verdict === 'healthy' ? 'no-leak' : 'too-early');
  return {
    status,
    headline: headlineOf(status, results),
    results,
    before: before.report,
    after: after.report,
  };
}

/** Which site leads a cause can differ between two analyses. */
function isSame(a: Finding, b: Finding): boolean {
  const includes = ({ key, formerKeys, related }: Finding, other: string): boolean =>
    key === other || !!formerKeys?.includes(other) || related.some((each) => each.key === other);
  return includes(a, b.key) || includes(b, a.key);
}

function outcome(
  finding: Finding,
  before: Analysis,
  after: Analysis,
  afterDigests: readonly Digest[],
): FixResult {
  const beforeRatePerHour = finding.ratePerHour;
  const again = after.report.findings.find(
    (each) => each.verdict === 'leak' && isSame(finding, each),
  );
  if (again) {
    const { ratePerHour: rate, unit } = again;
    const comparable = rate !== null && beforeRatePerHour !== null && unit === finding.unit;
    const reason = comparable
      ? `Usage now grows by ${rateWords(rate, unit)}, compared with ${rateWords(beforeRatePerHour, unit)} before.`
      : 'The later snapshots show the same problem.';
    return {
      status: 'still-leaking',
      finding: again,
      beforeRatePerHour,
      afterRatePerHour: comparable ? rate : null,
      reason,
    };
  }
  const lead = before.causes.get(finding.key)?.lead;
  if (!lead) return outcomeInTraces(finding, afterDigests);
  const { cleared, rate, reason } = clearance(lead, streamsLike(lead, after.runs));
  const afterRatePerHour = rate === null || beforeRatePerHour === null ? null : rate * HOUR;
  return {
    status: cleared ? 'fixed' : 'too-early',
    finding,
    beforeRatePerHour,
    afterRatePerHour,
    reason,
  };
}

function goneWords(leaks: number): string {
  if (leaks === 0)
    return 'The suspected growth is no longer visible. It was never confirmed as a leak.';
  return `The fix worked: ${leaks === 1 ? 'the leak is' : `all ${leaks} leaks are`} gone.`;
}

function headlineOf(status: FixReport['status'], results: FixResult[]): string {
  const count = (wanted: FixStatus): number =>
    results.filter((each) => each.status === wanted).length;
  const fixed =
    count('fixed') > 0
      ? `, and ${count('fixed')} ${count('fixed') === 1 ? 'is' : 'are'} fixed`
      : '';
  switch (status) {
    case 'no-leak':
      return 'Neither the earlier nor the later snapshots show a leak.';
    case 'fixed':
      return goneWords(results.filter(({ finding }) => finding.verdict === 'leak').length);
    case 'too-early':
      return `It is too early to tell${fixed ? ` for ${plural(count('too-early'), 'finding')}${fixed}` : ''}: keep capturing.`;
    case 'new':
      return `The later snapshots show ${plural(count('new'), 'new leak')}${fixed}.`;
    case 'still-leaking':
      return `The fix did not work: ${plural(count(status), 'leak is', 'leaks are')} still there${fixed}.`;
  }
}
