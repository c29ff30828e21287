/** What captures show by themselves. Two points make no trend, so growth is only ever a suspect. */
import { stackRows } from '@/lib/holders/tables';
import { briefPath, CAPTURE_COMMAND } from '@/lib/holders/words';
import type { Finding, Note, Report } from '@/lib/model/report';
import { siteOf } from '@/lib/profile/origin';
import { groupBy } from '@/lib/util/collections';
import { formatBytes, formatDuration, plural } from '@/lib/util/display';
import { diagnose } from '../explain/patterns';
import { findingKey } from '../input/catalog';
import { isoTime } from '../input/runs';
import { withChoice } from './attach';
import { shapeWords } from './describe';
import type { Captured } from './series';
import { growthOf, sharesOf, type Share } from './shares';
import type { Frame } from '@/lib/profile/model';
import { HOUR } from '@/lib/util/units';

/** Less than this comes and goes with the requests in flight. */
const LEAST_GROWTH = { bytes: 1024 * 1024, ofHeap: 0.01, ofItself: 0.1 };
const MOST_NAMED = 3;

function sharesIn(captures: Captured[]): Share[] {
  return sharesOf(captures.map(({ capture }) => capture));
}

function grownIn(captures: Captured[]): Share[] {
  const { bytes, ofHeap, ofItself } = LEAST_GROWTH;
  const least = Math.max(bytes, ofHeap * captures[0].capture.reachableBytes);
  return sharesIn(captures)
    .filter((share) => growthOf(share) >= Math.max(least, ofItself * share.levels[0]))
    .sort((a, b) => growthOf(b) - growthOf(a))
    .slice(0, MOST_NAMED);
}

/** The largest holders of the newest capture, for a report that names none. */
export function largestNotes(captures: Captured[]): Note[] {
  const { instance, capture } = captures.at(-1)!;
  return sharesIn(captures.slice(-1))
    .sort((a, b) => b.bytes - a.bytes)
    .slice(0, MOST_NAMED)
    .map((share) => ({
      topic: 'holders',
      severity: 'info',
      text: `${formatBytes(share.bytes)} of the ${formatBytes(capture.reachableBytes)} heap is held by ${briefPath(share.path, share.container)}${shapeWords(share)}.`,
      instance,
    }));
}

function fastestStack({ holders }: Share, captures: Captured[]): Frame[] {
  const sides = { target: captures.at(-1)!.capture, base: captures[0].capture };
  return stackRows(sides, undefined, holders[0].key)[0]?.stack ?? [];
}

function keyOf(share: Share, captures: Captured[]): string {
  const site = siteOf(fastestStack(share, captures), 'heap')?.frame;
  return findingKey('heap', site ?? { function: share.holders[0].key, file: '', line: 0 });
}

/** The shares are of one site, so they make one finding. */
function suspectOf([share, ...others]: Share[], captures: Captured[], instances: number): Finding {
  const [base, target] = [captures[0], captures.at(-1)!];
  const stack = fastestStack(share, captures);
  const site = siteOf(stack, 'heap');
  const amount = growthOf(share);
  const gain = { kind: 'heap' as const, frames: stack, gain: amount, objectBytes: 0, source: 0 };
  const elapsed = base.undated ? 0 : target.at - base.at;
  const over = elapsed >= 1000 ? ` in ${formatDuration(elapsed)}` : '';
  const finding: Finding = {
    key: keyOf(share, captures),
    verdict: 'suspect',
    kind: 'heap',
    site: site?.frame ?? null,
    ...diagnose([{ kind: 'heap', stacks: stack.length > 0 ? [gain] : [] }]),
    ...(stack.length === 0 && { seen: [] }),
    summary: `Heap held by ${briefPath(share.path, share.container)} grew by ${formatBytes(amount)}${over}.`,
    ratePerHour: elapsed > 0 ? (amount * HOUR) / elapsed : null,
    unit: 'bytes',
    reasons: [
      `The memory that it holds went from ${formatBytes(share.levels[0])} to ${formatBytes(share.bytes)} across ${plural(captures.length, 'capture')}.`,
      'Without profiles, these captures cannot tell a leak from a cache that is filling.',
    ],
    nextSteps: [],
    startedAt: base.undated ? null : isoTime(base.at),
    startedBeforeWindow: !base.undated,
    amount,
    instance: target.instance,
    instances: { affected: [target.instance], total: instances },
    trend: captures.map(({ at }, i) => ({ at: isoTime(at), value: share.levels[i] })),
    stack,
    origin: site?.origin ?? null,
    versions: target.version ? [target.version] : [],
    goVersion: target.goVersion,
    timeToLimit: null,
    beforeSnapshotId: null,
    afterSnapshotId: null,
    related: [],
  };
  const choice = { share, rivals: [], others, sites: [], target, base, basis: 'itself' as const };
  return withChoice(finding, choice, 'own');
}

/** `report` is of no snapshots. `processes` holds each process's captures, the newest process first. */
export function reportOfCaptures(
  report: Report,
  processes: Captured[][],
  expectedKeys: Set<string>,
): Report {
  const all = processes.flat().sort((a, b) => a.at - b.at);
  const instances = [...new Set(all.map(({ instance }) => instance))].sort();
  const suspects = processes
    .flatMap((captures) =>
      [...groupBy(grownIn(captures), (share) => keyOf(share, captures)).values()].map((shares) =>
        suspectOf(shares, captures, instances.length),
      ),
    )
    .sort((a, b) => b.amount - a.amount);
  const distinct = [...groupBy(suspects, ({ key }) => key).values()].map((same) => ({
    ...same[0],
    nextSteps: report.nextSteps,
    instances: {
      affected: [...new Set(same.map(({ instance }) => instance))].sort(),
      total: instances.length,
    },
  }));
  const findings = distinct.filter(({ key }) => !expectedKeys.has(key));
  const isCompared = processes.some((captures) => captures.length > 1);
  const quiet = isCompared
    ? 'No variable grew much between the captures, but without profiles they cannot rule out a slow leak.'
    : 'One capture of a process shows which variables hold its memory, but not which ones are growing.';
  const again = `Capture the same process again in a few minutes, and analyze both files: ${CAPTURE_COMMAND}`;
  return {
    ...report,
    verdict: findings.length > 0 ? 'suspect' : 'insufficient-data',
    headline: findings[0] ? `Possible leak: h${findings[0].summary.slice(1)}` : quiet,
    findings,
    expected: distinct.filter(({ key }) => expectedKeys.has(key)),
    reasons: [`Examined ${plural(all.length, 'capture')} of holders, and no profiles.`],
    nextSteps: findings.length > 0 ? [] : [...(isCompared ? [] : [again]), ...report.nextSteps],
    notes: findings.length > 0 ? [] : largestNotes(processes[0]),
    window: { from: isoTime(all[0].at), to: isoTime(all.at(-1)!.at) },
    snapshots: all.length,
    instances,
  };
}
