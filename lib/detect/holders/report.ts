import { briefPath } from '@/lib/holders/words';
import type { Finding, Report } from '@/lib/model/report';
import { plural } from '@/lib/util/display';
import type { Digest } from '../input/digest';
import { largestNotes, reportOfCaptures } from './alone';
import { withHolder } from './attach';
import { capturesIn, seriesFor, splitByProcess } from './series';

/**
 * Gives each heap finding its holder. `report` was made without the captures among `digests`, and
 * keeps its verdict unless they are all there is.
 */
export function withHolders(
  report: Report,
  digests: readonly Digest[],
  expectedKeys: Set<string>,
): Report {
  const processes = splitByProcess(capturesIn(digests));
  if (report.snapshots === 0 && processes.length > 0) {
    return reportOfCaptures(report, processes, expectedKeys);
  }
  const explain = (finding: Finding): Finding => {
    if (finding.kind !== 'heap') return finding;
    return withHolder(
      finding,
      processes.length > 0 ? seriesFor(finding, report.runs, digests) : [],
    );
  };
  // A leak that is gone is explained only by captures of its own run, and needs no more.
  const explainPast = (finding: Finding): Finding => {
    if (finding.kind !== 'heap' || processes.length === 0) return finding;
    const own = seriesFor(finding, report.runs, digests).filter(
      ({ relation }) => relation !== 'other-run',
    );
    return { ...withHolder(finding, own), nextSteps: finding.nextSteps };
  };
  const findings = report.findings.map(explain);
  const explained = {
    ...report,
    findings,
    expected: report.expected.map(explain),
    resolved: report.resolved.map(explainPast),
  };
  if (processes.length === 0) return explained;
  const holder = findings[0]?.holder;
  const isNamed = [...findings, ...explained.resolved].some((finding) => finding.holder);
  return {
    ...explained,
    headline: holder
      ? `${report.headline} It is ${holder.guess ? 'probably ' : ''}held by ${briefPath(holder.path, holder.container)}.`
      : report.headline,
    reasons: [...report.reasons, `Read ${plural(processes.flat().length, 'capture')} of holders.`],
    notes: [...report.notes, ...(isNamed ? [] : largestNotes(processes[0]))],
  };
}
