import { briefPath } from '@/lib/holders/words';
import type { Finding, Report } from '@/lib/model/report';
import { plural } from '@/lib/util/display';
import { headlineOf } from '../findings/overview';
import type { Digest } from '../input/digest';
import { largestNotes, reportOfCaptures } from './alone';
import { withHolder } from './attach';
import { groupByHolder, mergeGroup, mergeGrowth } from './merge';
import { capturesIn, seriesFor, splitByProcess } from './series';

/** A capture this much older than the profiles does not say what is largest now. */
const STALE_MS = 24 * 3_600_000;

/**
 * Gives each heap finding its holder, and merges those that have the same. `report` was made without the captures among `digests`, and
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
  const groups = groupByHolder(report.findings.map(explain));
  const findings = groups.map((group) => {
    if (group.length === 1) return group[0];
    // Explained afresh, so that its holder counts the memory of all its sites.
    const bare = group.map(({ key }) => report.findings.find((each) => each.key === key)!);
    return explain(mergeGroup(bare, group[0].holder!));
  });
  const explained = {
    ...report,
    findings,
    expected: report.expected.map(explain),
    resolved: report.resolved.map(explainPast),
  };
  if (processes.length === 0) return explained;
  const holder = findings[0]?.holder;
  const isNamed = [...findings, ...explained.resolved].some((finding) => finding.holder);
  const isStale = Date.parse(report.window?.to ?? '') - processes[0].at(-1)!.at > STALE_MS;
  const isMerged = findings.length < report.findings.length;
  const headline = isMerged ? headlineOf(explained, [...digests]) : report.headline;
  return {
    ...explained,
    growth: report.growth?.map((growth) => mergeGrowth(growth, groups)),
    headline: holder
      ? `${headline} The memory is ${holder.guess ? 'probably ' : ''}held by ${briefPath(holder.path, holder.container)}.`
      : headline,
    reasons: [...report.reasons, `Read ${plural(processes.flat().length, 'capture')} of holders.`],
    notes: [...report.notes, ...(isNamed || isStale ? [] : largestNotes(processes[0]))],
  };
}
