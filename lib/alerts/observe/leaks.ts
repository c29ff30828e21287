import { adviceOf, briefAdvice } from '@/lib/advice';
import { findingKey } from '@/lib/detect/input/catalog';
import type { Finding, Report, TimeToLimit } from '@/lib/model/report';
import { FRESH_MS } from '../machine';
import { MOST_INSTANCES } from '@/lib/model/alert';
import { HOUR, MINUTE } from '@/lib/util/units';
import type { Details, RuleObservation, Signal } from '@/lib/model/alert';
import type { Rule } from '@/lib/model/rule';
import { longestStep, type ArrivalPace } from './pace';

const TITLES = { heap: 'Heap leak', goroutine: 'Goroutine leak', native: 'Native memory leak' };

/**
 * Live data is judged again with every snapshot, and a warm-up looks like a leak until it ends.
 * So a verdict must stand for a while, though not for long when the limit is near.
 */
const HOLD = { intervals: 10, longestMs: 10 * MINUTE };
const SHORT_HOLD = { intervals: 3, longestMs: 2 * MINUTE };
const QUIET = { intervals: 30, longestMs: 6 * HOUR };
/** A map that doubles stands still for as long as it has grown, so a pause must last that long. */
const QUIET_SHARE = 1;
/** A folder is uploaded a file at a time, and its first half can look worse than the whole. */
export const UPLOAD_HOLD_MS = 5000;

function lengthOf({ intervals, longestMs }: typeof HOLD, pace: ArrivalPace): number {
  return Math.min(intervals * pace.intervalMs, longestMs);
}

/** `snapshotTimes` holds the times of the findings' newest snapshots, by id. */
export function observeLeaks(
  rule: Rule,
  report: Report | undefined,
  pace: ArrivalPace,
  snapshotTimes: Map<string, number>,
): RuleObservation {
  const dataAt = report?.window ? Date.parse(report.window.to) : null;
  const holdMs = (hold: typeof HOLD): number =>
    pace.isLive ? lengthOf(hold, pace) : UPLOAD_HOLD_MS;

  function signalOf(finding: Finding, level: Signal['level']): Signal {
    // Leaks fill the same memory. The first speaks for their sum, so that only one escalates for it.
    const isFirst = finding === report?.findings[0];
    const limit = (isFirst && report.timeToLimit) || finding.timeToLimit;
    const isNearLimit = limit !== null && limit.hours <= rule.threshold;
    const isUrgent = isNearLimit || finding.consequence?.reason === 'limit';
    const grownMs = finding.startedAt && dataAt ? dataAt - Date.parse(finding.startedAt) : 0;
    return {
      key: finding.key,
      related: [
        ...(finding.formerKeys ?? []),
        ...finding.related.map(({ key }) => key),
        // Should its site fade from the profiles, the process's growth still stands for it.
        ...(isFirst ? [findingKey(finding.kind, null)] : []),
      ],
      level,
      severity: isNearLimit ? 'critical' : rule.severity,
      details: detailsOf(finding, limit),
      holdMs: Math.max(rule.holdSeconds * 1000, holdMs(isUrgent ? SHORT_HOLD : HOLD)),
      quietMs: QUIET_SHARE * grownMs,
      evidenceAt: snapshotTimes.get(finding.afterSnapshotId ?? '') ?? dataAt ?? 0,
    };
  }

  const { findings = [], expected = [], resolved = [] } = report ?? {};
  // A leak in runs that are long gone is history, and so may be a dump with no date.
  const isCurrent = ({ lastSeenAt }: Finding): boolean =>
    lastSeenAt === undefined ||
    (lastSeenAt !== null && Date.parse(lastSeenAt) >= (dataAt ?? 0) - FRESH_MS);
  function levelOf(finding: Finding): Signal['level'] {
    if (finding.verdict !== 'leak' || !isCurrent(finding)) return 'near';
    return rule.anyLeak || finding.consequence ? 'breach' : 'growing';
  }
  return {
    ruleId: rule.id,
    ruleType: rule.type,
    signals: [
      ...findings.map((each) => signalOf(each, levelOf(each))),
      ...expected.map((each) => signalOf(each, 'expected')),
      ...resolved.map((each) => signalOf(each, 'fixed')),
    ],
    dataAt,
    isConclusive: !!report && report.verdict !== 'insufficient-data',
    settleMs: holdMs(SHORT_HOLD),
    quietMs: lengthOf(QUIET, pace),
    longestStepMs: longestStep(pace),
  };
}

function detailsOf(finding: Finding, timeToLimit: TimeToLimit | null): Details {
  const { kind, site, pattern, summary, ratePerHour, unit } = finding;
  return {
    title: TITLES[kind],
    summary,
    instances: finding.instances.affected.filter(Boolean).slice(0, MOST_INSTANCES),
    kind,
    site,
    holder: finding.holder,
    pattern,
    fix: briefAdvice(adviceOf(finding)),
    consequence: finding.consequence?.text,
    ratePerHour,
    unit,
    timeToLimit,
    beforeSnapshotId: finding.beforeSnapshotId,
    afterSnapshotId: finding.afterSnapshotId,
  };
}
