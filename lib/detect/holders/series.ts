import type { HoldersCapture } from '@/lib/model/holders';
import type { Finding, RunSummary } from '@/lib/model/report';
import { groupBy } from '@/lib/util/collections';
import type { Digest } from '../input/digest';

export type Captured = Digest & { capture: HoldersCapture };

/** Captures of one process that can be compared, oldest first. */
export interface HolderCaptures {
  captures: Captured[];
  /**
   * How it stands to a finding. `assumed` is a capture of an instance that has no heap profiles,
   * as when it was uploaded with no instance's name.
   */
  relation: 'own' | 'assumed' | 'other-run' | 'other-instance';
}

const PREFERENCE: HolderCaptures['relation'][] = ['own', 'assumed', 'other-run', 'other-instance'];
/** Start times are derived from the boot time, which shifts when the clock is adjusted. */
const START_SLACK_MS = 2000;

export function capturesIn(digests: readonly Digest[]): Captured[] {
  return digests.filter((each): each is Captured => !!each.capture).sort((a, b) => a.at - b.at);
}

function startOf({ capture }: Captured): number {
  return Date.parse(capture.processStartedAt ?? '');
}

/** `captures` are in time order. The series that ends last comes first. */
export function splitByProcess(captures: Captured[]): Captured[][] {
  const alike = groupBy(captures, ({ instance, capture: { buildId, site, source } }) =>
    JSON.stringify([instance, buildId, site, source === 'pprof']),
  );
  const all = [...alike.values()].flatMap((own) => {
    const series = [[own[0]]];
    for (let i = 1; i < own.length; i++) {
      const restarted = Math.abs(startOf(own[i]) - startOf(own[i - 1])) > START_SLACK_MS;
      if (restarted) series.push([]);
      series.at(-1)!.push(own[i]);
    }
    return series;
  });
  return all.sort((a, b) => b.at(-1)!.at - a.at(-1)!.at);
}

/**
 * The run, among one instance's, that was going at the capture. Null where the capture's process
 * is none of them: it began after that run was last seen, or it is of another version.
 */
function runOf(captured: Captured, runs: RunSummary[]): RunSummary | null {
  const begun = runs.findLastIndex(({ from }) => Date.parse(from) <= captured.at);
  const couldBe = (run?: RunSummary): boolean =>
    !!run &&
    !(startOf(captured) > Date.parse(run.to) + START_SLACK_MS) &&
    !(captured.version && run.version && captured.version !== run.version);
  // Between two runs' snapshots, it may be of the later one already.
  const isAfter = begun < 0 || captured.at > Date.parse(runs[begun].to);
  return [runs[begun], isAfter ? runs[begun + 1] : undefined].find(couldBe) ?? null;
}

/** The series that may explain the finding, the best evidence first. */
export function seriesFor(
  finding: Finding,
  runs: RunSummary[],
  digests: readonly Digest[],
): HolderCaptures[] {
  const profiled = new Set(
    digests.flatMap(({ kind, instance }) => (kind === 'heap' ? instance : [])),
  );
  profiled.add(finding.instance);
  const runsOf = (instance: string): RunSummary[] =>
    runs.filter((run) => run.instance === instance);
  const seenAt = digests.find(({ id }) => id === finding.afterSnapshotId)?.at ?? Infinity;
  const ownRun = runsOf(finding.instance).findLast(({ from }) => Date.parse(from) <= seenAt);

  function relationOf(
    newest: Captured,
    run: RunSummary | null,
  ): HolderCaptures['relation'] | undefined {
    const version = newest.version || run?.version;
    if (version && finding.versions.length > 0 && !finding.versions.includes(version)) return;
    if (newest.instance !== finding.instance && profiled.has(newest.instance)) {
      return finding.instances.affected.includes(newest.instance) ? 'other-instance' : undefined;
    }
    if (run !== ownRun) return 'other-run';
    // Whatever held the site's memory before the leak began is not the leak.
    const isEarly =
      newest.at >= Date.parse(run.from) && newest.at < Date.parse(finding.startedAt ?? '');
    if (isEarly) return;
    return newest.instance === finding.instance ? 'own' : 'assumed';
  }

  const all = splitByProcess(capturesIn(digests)).flatMap((ofProcess) => {
    const { instance } = ofProcess[0];
    const candidates = runsOf(profiled.has(instance) ? instance : finding.instance);
    const byRun = groupBy(ofProcess, (each) => runOf(each, candidates));
    return [...byRun].reverse().flatMap(([run, captures]) => {
      const relation = relationOf(captures.at(-1)!, run);
      return relation ? { captures, relation } : [];
    });
  });
  return all.sort((a, b) => PREFERENCE.indexOf(a.relation) - PREFERENCE.indexOf(b.relation));
}
