import { analyze, type AnalyzeOptions } from '@/lib/detect/analyze';
import type { Digest } from '@/lib/detect/input/digest';
import type { FindingKind, FixReport, Report, TopSites } from '@/lib/model/report';
import { topSites } from '@/lib/detect/top-sites';
import { verifyFix } from '@/lib/detect/verify-fix';
import { asUserError } from '@/lib/platform/failures';
import type { TaskContext } from '@/lib/platform/task';
import { fixWithSource, reportWithSource } from '@/lib/source/findings';
import { serviceSource, type Sharing } from '@/lib/source/service';
import { isSourceDue, listAnalyses, listExpectedKeys } from '@/lib/store/findings';
import { recordFindings, saveAnalysis, type StoredAnalysis } from '@/lib/store/findings';
import { listOomKills } from '@/lib/store/snapshots/oom-kills';
import { resolveRange } from '@/lib/store/snapshots/series';
import { getServiceById, type Service } from '@/lib/store/services';
import type { SnapshotFilter } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { CAPTURE_BUDGET, loadCaptures } from './captures';
import { loadDigests } from './digests';
import { kindsWith } from '@/lib/profile/kinds';

const VERDICT_BUDGET = { inAll: 7200, fewest: 120, most: 1500 };
const HISTORY_BUDGET = { inAll: 1800, fewest: 12, most: 240 };
/** Figures cost little to read, and the rhythm of a day shows only in many of them. */
const FIGURES_HISTORY_BUDGET = { inAll: 6000, fewest: 24, most: 1000 };
const CHART_BUDGET = { inAll: 1200, fewest: 60, most: 240 };

const MOST_KILLS = 2000;

/** A service rests for this many times its analysis took, so none takes over the thread. */
const REST_FACTOR = 15;
const REST_MS = { shortest: 1000, longest: 120_000 };

type Scope = Omit<SnapshotFilter, 'kind'>;

/** The report on all of a service's snapshots. It is stored, for the service list and for alerts. */
export async function latestReport(context: TaskContext, serviceId: string): Promise<Report> {
  const { store } = context;
  const service = await getServiceById(store, serviceId);
  const [stored] = await listAnalyses(store, serviceId);
  if (stored?.revision === service.revision && !isSourceDue(stored, Date.now()))
    return stored.report;
  const startedAt = Date.now();
  const report = await judge(context, service, await retainedDigests(store, service));
  const analyzedAt = Date.now();
  const rest = Math.max(REST_MS.shortest, (analyzedAt - startedAt) * REST_FACTOR);
  const restUntil = analyzedAt + Math.min(rest, REST_MS.longest);
  const { revision } = service;
  await unlessDiskFull(saveAnalysis(store, { serviceId, revision, analyzedAt, restUntil, report }));
  return report;
}

export async function rangeReport(
  context: TaskContext,
  { serviceId, sharedBy, ...scope }: Scope & Sharing & { serviceId: string },
): Promise<Report> {
  const service = await getServiceById(context.store, serviceId);
  const digests = await digestsIn(context.store, service, scope);
  const report = await judge(context, service, digests, sharedBy);
  const isDefault = !sharedBy && Object.values(scope).every((value) => value === undefined);
  return isDefault ? withLongerView(report, await listAnalyses(context.store, serviceId)) : report;
}

/** A leak can be too slow for one day, and one day's traffic can pass for a leak. */
function withLongerView(day: Report, [stored]: StoredAnalysis[]): Report {
  const whole = stored?.report;
  if (!whole || (whole.verdict === 'leak') === (day.verdict === 'leak')) return day;
  const text = `This verdict covers only the last day. All stored snapshots together (retained=true) give a different verdict. ${whole.headline}`;
  return { ...day, notes: [{ topic: 'longer-view', severity: 'warning', text }, ...day.notes] };
}

export async function fixReport(
  context: TaskContext,
  input: Sharing & { serviceId: string; before: Scope; after: Scope },
): Promise<FixReport> {
  const { store } = context;
  const service = await getServiceById(store, input.serviceId);
  const before = await digestsIn(store, service, input.before);
  const after = await digestsIn(store, service, input.after);
  return fixWithSource(
    verifyFix(before, after, await optionsFor(store, service)),
    await serviceSource(context, service, before.concat(after), input.sharedBy),
  );
}

export async function sitesOverTime(
  { store }: TaskContext,
  input: Scope & { serviceId: string; kind: FindingKind; top: number },
): Promise<TopSites> {
  const service = await getServiceById(store, input.serviceId);
  const window = { ...input, ...(await resolveRange(store, service.id, input)) };
  const digests = await loadDigests(store, service, window, [input.kind], CHART_BUDGET);
  return topSites(digests, input.top, input.kind);
}

async function judge(
  context: TaskContext,
  service: Service,
  digests: Digest[],
  sharedBy?: string,
): Promise<Report> {
  const { store } = context;
  const report = await reportWithSource(
    analyze(digests, await optionsFor(store, service)),
    await serviceSource(context, service, digests, sharedBy),
  );
  // A share link's findings lack source, and must not replace those that have it.
  if (report.window && !sharedBy) {
    const findings = [...report.findings, ...report.expected, ...report.resolved];
    await unlessDiskFull(recordFindings(store, service.id, findings, Date.parse(report.window.to)));
  }
  return report;
}

/** The last day is read closely, for leaks that have just begun, and the time before it thinly. */
async function retainedDigests(store: Store, service: Service): Promise<Digest[]> {
  const { from } = await resolveRange(store, service.id, {});
  const earlier = { from: 0, to: from - 1, withoutFetched: true };
  const profiled = kindsWith('isJudged').filter((kind) => kind !== 'metrics');
  const old = await loadDigests(store, service, earlier, profiled, HISTORY_BUDGET);
  const figures = await loadDigests(store, service, earlier, ['metrics'], FIGURES_HISTORY_BUDGET);
  const oldCaptures = await loadCaptures(store, service, earlier, CAPTURE_BUDGET.history);
  return old.concat(figures, oldCaptures, await digestsIn(store, service, {}));
}

async function digestsIn(store: Store, service: Service, scope: Scope): Promise<Digest[]> {
  const window = { ...scope, ...(await resolveRange(store, service.id, scope)) };
  const judged = await loadDigests(store, service, window, kindsWith('isJudged'), VERDICT_BUDGET);
  // A capture is taken because of a finding, so it is often later than every profile.
  const onwards = { ...window, to: scope.to ?? Number.MAX_SAFE_INTEGER };
  return judged.concat(await loadCaptures(store, service, onwards, CAPTURE_BUDGET.recent));
}

async function optionsFor(store: Store, service: Service): Promise<AnalyzeOptions> {
  return {
    kills: (await listOomKills(store, service.id, { limit: MOST_KILLS })).kills,
    memoryLimitBytes: service.memoryLimitBytes ?? undefined,
    expectedKeys: await listExpectedKeys(store, service.id),
  };
}

/** Asking for a verdict is a read, and reads go on when the disk is full. */
async function unlessDiskFull(write: Promise<void>): Promise<void> {
  await write.catch((error: unknown) => {
    if (asUserError(error)?.code !== 'disk_full') throw error;
  });
}
