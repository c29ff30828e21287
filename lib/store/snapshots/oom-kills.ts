import { kindsWith, type Kind } from '@/lib/profile/kinds';
import type { OomKill } from '../generated/sqlite/client';
import { newId } from '../ids';
import { changeService } from '../services';
import { batches, type Db, type Store } from '../store';
import { listSummaries } from './rows';

const KEPT_KINDS = kindsWith('isGauge');
const LAST_SNAPSHOTS = 3;
/** A crash loop's short runs must not push out the long one that shows the leak. */
const KILLS_WITH_PROFILES = { newest: 10, longest: 5 };
const MOST_KILLS_A_SERVICE = 2000;
/** Kubernetes cuts its times to whole seconds. */
const ROUNDING_MS = 999;
/** How far a node's clock may be ahead of the one that dated the snapshots. */
const CLOCK_SLACK_MS = 5000;

export interface OomKillReport {
  serviceId: string;
  instance: string;
  at: number;
  /** Where all that is known is that it happened between this time and `at`. */
  earliestAt?: number;
  /** When the run that it ended began. */
  startedAt?: number;
  version?: string;
  limitBytes?: number;
  source: 'kubernetes' | 'prometheus';
}

export type ListedOomKill = OomKill & {
  /** Oldest first. */
  snapshots: { id: string; kind: Kind; capturedAt: number }[];
};

/**
 * Notes a kill, and keeps the last snapshots before it from expiring. Reports of an instance whose
 * times overlap are one kill. Repeating a report keeps any snapshots that have arrived late.
 */
export async function recordOomKill(store: Store, report: OomKillReport): Promise<void> {
  // Nearly every report is a repeat, which must not take the service's lock or void its verdict.
  if (!(await changeFor(store.db, report))) return;
  const write = async (db: Db): Promise<void> => {
    const change = await changeFor(db, report);
    if (!change) return;
    const { kill, snapshotIds } = change;
    await db.oomKill.upsert({ where: { id: kill.id }, create: kill, update: kill });
    await db.oomKillPin.deleteMany({ where: { killId: kill.id } });
    const data = snapshotIds.map((snapshotId) => ({ killId: kill.id, snapshotId }));
    await db.oomKillPin.createMany({ data });
    await trim(db, kill.serviceId);
  };
  await changeService(store, report.serviceId, write, { isEdit: false });
}

async function changeFor(
  db: Db,
  report: OomKillReport,
): Promise<{ kill: OomKill; snapshotIds: string[] } | null> {
  const { serviceId, instance, at, earliestAt = at, source } = report;
  const found = await db.oomKill.findFirst({
    where: { serviceId, instance, at: { gte: earliestAt }, earliestAt: { lte: at } },
    orderBy: { at: 'desc' },
    include: { pins: true },
  });
  const { pins = [], ...known } = found ?? {};
  const isNews = !found || at - earliestAt < found.at - found.earliestAt;
  const kill = isNews
    ? {
        ...{ id: found?.id ?? newId(), serviceId, instance, at, earliestAt, source },
        startedAt: report.startedAt ?? found?.startedAt ?? null,
        version: report.version || found?.version || '',
        limitBytes: report.limitBytes ?? found?.limitBytes ?? null,
      }
    : (known as OomKill);
  const chosen: string[][] = [];
  for (const kind of KEPT_KINDS) chosen.push(await lastSnapshots(db, kill, kind));
  const pinned = new Set(pins.map(({ snapshotId }) => snapshotId));
  const hasLater = chosen.some(([last]) => last && !pinned.has(last));
  return isNews || hasLater ? { kill, snapshotIds: [...new Set(chosen.flat())] } : null;
}

/** Newest first. The one from the run's middle is there to compare with: start-up is over by then. */
async function lastSnapshots(db: Db, kill: OomKill, kind: Kind): Promise<string[]> {
  const { serviceId, instance } = kill;
  const run = { instance, kind, ...(await runEndedBy(db, kill, kind)) };
  const newest = (to: number, limit: number): ReturnType<typeof listSummaries> =>
    listSummaries(db, serviceId, { ...run, to }, { limit, newestFirst: true });
  const last = await newest(run.to, LAST_SNAPSHOTS);
  if (last.length === 0) return [];
  const [first = last[0]] = await listSummaries(db, serviceId, run, { limit: 1 });
  const middle = await newest((first.capturedAt + last[0].capturedAt) / 2, 1);
  return [...last, ...middle].map(({ id }) => id);
}

/** The container is started again at once, so its next run must be told apart by more than time. */
async function runEndedBy(
  db: Db,
  { serviceId, instance, at, earliestAt, startedAt }: OomKill,
  kind: Kind,
): Promise<{ from: number; to: number }> {
  const earlierKill = await db.oomKill.findFirst({
    where: { serviceId, instance, at: { lt: earliestAt } },
    orderBy: { at: 'desc' },
  });
  const notBefore = Math.max(startedAt ?? 0, earlierKill?.at ?? 0);
  const series = { serviceId, instance, kind };
  const around = { gte: earliestAt - CLOCK_SLACK_MS, lte: at + ROUNDING_MS };
  const next = await db.restart.findFirst({
    where: { ...series, at: around, previousAt: { gte: notBefore } },
    orderBy: { at: 'desc' },
  });
  const to = next?.previousAt ?? around.lte;
  const own = await db.restart.findFirst({
    where: { ...series, at: { gte: notBefore, lte: to } },
    orderBy: { at: 'desc' },
  });
  return { from: own?.at ?? notBefore, to };
}

async function trim(db: Db, serviceId: string): Promise<void> {
  const orderBy = { at: 'desc' } as const;
  const pinning = await db.oomKill.findMany({ where: { serviceId, pins: { some: {} } }, orderBy });
  const length = ({ at, startedAt }: OomKill): number => at - (startedAt ?? at);
  const released = pinning
    .slice(KILLS_WITH_PROFILES.newest)
    .sort((a, b) => length(b) - length(a))
    .slice(KILLS_WITH_PROFILES.longest);
  await db.oomKillPin.deleteMany({ where: { killId: { in: released.map(({ id }) => id) } } });
  const surplus = await db.oomKill.findMany({
    where: { serviceId, pins: { none: {} } },
    orderBy,
    skip: MOST_KILLS_A_SERVICE,
    select: { id: true },
  });
  for (const batch of batches(surplus)) {
    await db.oomKill.deleteMany({ where: { id: { in: batch.map(({ id }) => id) } } });
  }
}

/** Newest first: up to `limit` kills, and beyond those the few that still keep snapshots. */
export async function listOomKills(
  store: Store,
  serviceId: string,
  { from, to, instance, limit }: { from?: number; to?: number; instance?: string; limit: number },
): Promise<{ kills: ListedOomKill[]; total: number }> {
  const where = { serviceId, instance, at: { gte: from, lte: to } };
  const orderBy = { at: 'desc' } as const;
  const snapshot = { select: { id: true, kind: true, capturedAt: true } } as const;
  const pinning = await store.db.oomKill.findMany({
    where: { ...where, pins: { some: {} } },
    include: { pins: { select: { snapshot } } },
  });
  const kills = new Map<string, ListedOomKill>();
  for (const kill of await store.db.oomKill.findMany({ where, orderBy, take: limit })) {
    kills.set(kill.id, { ...kill, snapshots: [] });
  }
  for (const { pins, ...kill } of pinning) {
    const snapshots = pins.map((pin) => ({ ...pin.snapshot, kind: pin.snapshot.kind as Kind }));
    kills.set(kill.id, {
      ...kill,
      snapshots: snapshots.sort((a, b) => a.capturedAt - b.capturedAt),
    });
  }
  return {
    kills: [...kills.values()].sort((a, b) => b.at - a.at),
    total: await store.db.oomKill.count({ where }),
  };
}
