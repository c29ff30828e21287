import type { Finding, Report } from '@/lib/model/report';
import { UserError } from '@/lib/util/errors';
import { changeService, type Service } from './services';
import type { Store } from './store';

const RECENT_MS = 120_000;
/** Soon enough after a `git fetch`, and seldom enough that open pages cost little. */
const SOURCE_RETRY_MS = 30_000;

export interface StoredAnalysis {
  serviceId: string;
  revision: number;
  analyzedAt: number;
  restUntil: number;
  report: Report;
}

export interface FindingRecord {
  expected: boolean;
  firstSeenAt: number;
  lastSeenAt: number;
  /** As it was when last seen. */
  finding: Finding;
}

/** All services' newest reports when none is given. */
export async function listAnalyses(store: Store, serviceId?: string): Promise<StoredAnalysis[]> {
  const rows = await store.db.analysis.findMany({ where: { serviceId } });
  return rows.map((row) => ({ ...row, report: JSON.parse(row.report) as Report }));
}

/** The stored report, if it is current, or recent and lacks only newly collected snapshots. */
export async function findRecentReport(
  store: Store,
  service: Service,
  now: number,
): Promise<Report | undefined> {
  const [stored] = await listAnalyses(store, service.id);
  if (!stored || stored.revision < service.editedRevision) return undefined;
  if (isSourceDue(stored, now)) return undefined;
  const isCurrent = stored.revision >= service.revision;
  return isCurrent || now - stored.analyzedAt <= RECENT_MS ? stored.report : undefined;
}

/** A download may have ended, or someone may have pulled, and neither changes the service. */
export function isSourceDue(
  { report, analyzedAt, restUntil }: StoredAnalysis,
  now: number,
): boolean {
  const findings = [...report.findings, ...report.expected, ...report.resolved];
  const reasons = findings.flatMap(({ sourceGaps = [] }) => sourceGaps.map(({ reason }) => reason));
  if (reasons.includes('pending')) return now >= restUntil;
  return reasons.some((reason) => reason !== 'unset') && now - analyzedAt > SOURCE_RETRY_MS;
}

export async function saveAnalysis(store: Store, analysis: StoredAnalysis): Promise<void> {
  const row = { ...analysis, report: JSON.stringify(analysis.report) };
  const where = { serviceId: analysis.serviceId };
  await store.db.analysis.upsert({ where, create: row, update: row });
}

/** Makes every report due again. Each stays in the service list until its successor is ready. */
export async function outdateAnalyses(store: Store): Promise<void> {
  await store.db.analysis.updateMany({ data: { revision: -1, restUntil: 0 } });
}

/** Services that changed since their last report and have rested, the longest-waiting first. */
export async function listDueForAnalysis(store: Store, now: number): Promise<string[]> {
  const services = await store.db.service.findMany({
    select: { id: true, revision: true, analysis: { select: { revision: true, restUntil: true } } },
  });
  return services
    .filter(({ revision, analysis }) => revision !== analysis?.revision)
    .map(({ id, analysis }) => ({ id, restUntil: analysis?.restUntil ?? 0 }))
    .filter(({ restUntil }) => restUntil <= now)
    .sort((a, b) => a.restUntil - b.restUntil)
    .map(({ id }) => id);
}

/** Times are those of the data, so judging an old range does not replace a newer sighting. */
export async function recordFindings(
  store: Store,
  serviceId: string,
  findings: Finding[],
  judgedUntil: number,
): Promise<void> {
  if (findings.length === 0) return;
  await store.db.$transaction(async (db) => {
    for (const finding of findings) {
      const key = { serviceId, key: finding.key };
      const seenAt = finding.lastSeenAt ? Date.parse(finding.lastSeenAt) : judgedUntil;
      const sighting = { lastSeenAt: seenAt, data: JSON.stringify(finding) };
      const { lastSeenAt } = await db.finding.upsert({
        where: { serviceId_key: key },
        create: { ...key, ...sighting, firstSeenAt: seenAt },
        update: key,
        select: { lastSeenAt: true },
      });
      if (lastSeenAt <= seenAt) await db.finding.updateMany({ where: key, data: sighting });
    }
  });
}

export async function getFinding(
  store: Store,
  serviceId: string,
  key: string,
): Promise<FindingRecord> {
  const row = await store.db.finding.findUnique({ where: { serviceId_key: { serviceId, key } } });
  if (!row) throw new UserError('not_found', `The service has no finding "${key}".`);
  const { expected, firstSeenAt, lastSeenAt } = row;
  return { expected, firstSeenAt, lastSeenAt, finding: JSON.parse(row.data) as Finding };
}

export async function listExpectedKeys(store: Store, serviceId: string): Promise<string[]> {
  const where = { serviceId, expected: true };
  return (await store.db.finding.findMany({ where, select: { key: true } })).map(({ key }) => key);
}

export async function markExpected(
  store: Store,
  serviceId: string,
  key: string,
  expected: boolean,
): Promise<void> {
  await changeService(store, serviceId, (db) =>
    db.finding.updateMany({ where: { serviceId, key }, data: { expected } }),
  );
}
