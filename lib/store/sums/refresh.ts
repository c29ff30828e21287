import { hasStacks, KIND_INFO, KINDS, type Kind } from '@/lib/profile/kinds';
import { periodStart } from '@/lib/profile/series/timeline';
import type { Blob } from '../encoding/blob';
import { loadDictionary } from '../snapshots/dictionaries';
import { listSummaries } from '../snapshots/rows';
import type { Store } from '../store';
import { FEWEST_SUMMED, LONG_SUM_MS, SHORT_SUM_MS, SUM_PERIODS_MS } from '../snapshots/sum-periods';
import { sumPeriod } from './sum-period';

/** Polls are stored a little after they are taken. */
const LATENESS_MS = 2 * 60_000;

/**
 * The most that a part may take, as a share of the snapshots that it stands for. A snapshot is in
 * two sums and in one set of steps. Where a sum is larger, reading it would save little. Steps save
 * more: each pass of the detector reads only what changed.
 */
const LARGEST_SHARE = { samples: 1 / 10, steps: 1 / 2 };

const SUMMED_KINDS = KINDS.filter((kind) => hasStacks(kind) && !KIND_INFO[kind].standsAlone);

interface Period {
  instance: string;
  kind: Kind;
  periodMs: number;
  start: number;
}

interface CountedPeriod extends Period {
  count: number;
}

export interface RefreshOptions {
  serviceId: string;
  now: number;
  /**
   * Looks at all periods. Otherwise only at the last two long ones, which retention is not
   * thinning: that takes it hours, and summing a period anew after each pass would be wasted.
   */
  isFull: boolean;
  /** It returns after about this long, so that other work gets its turn. */
  budgetMs: number;
}

/** The services that may have something to sum, or sums to remove. */
export function listSummable(store: Store): Promise<{ id: string; revision: number }[]> {
  const long = { kind: { in: SUMMED_KINDS }, count: { gte: FEWEST_SUMMED } };
  return store.db.service.findMany({
    where: { OR: [{ series: { some: long } }, { sums: { some: {} } }] },
    select: { id: true, revision: true },
  });
}

/** For the disk cap, which must count the room that it frees at once. */
export async function dropSumsBefore(store: Store, time: number): Promise<void> {
  await store.db.rangeSum.deleteMany({ where: { start: { lt: time } } });
}

function keyOf({ instance, kind, periodMs, start }: Period): string {
  return `${kind} ${periodMs} ${start} ${instance}`;
}

/**
 * Sums the service's periods that have ended or changed, newest first, and removes the sums that
 * no period needs. False when it ran out of time. It takes no lock, since readers check each sum.
 */
export async function refreshSums(store: Store, options: RefreshOptions): Promise<boolean> {
  const { serviceId, now, isFull, budgetMs } = options;
  const from = isFull ? 0 : periodStart(now, LONG_SUM_MS) - LONG_SUM_MS;
  const service = await store.db.service.findUnique({ where: { id: serviceId } });
  if (!service) return true;
  const rows = await store.db.rangeSum.findMany({
    where: { serviceId, start: { gte: from } },
    omit: { serviceId: true, contents: true, samples: true, steps: true },
  });
  const stored = new Map(rows.map((row) => [keyOf(row as Period), row]));
  const due = await listEndedPeriods(store, serviceId, from, now);
  const deadline = performance.now() + budgetMs;
  for (const [key, { instance, kind, periodMs, start }] of stored) {
    if (due.has(key)) continue;
    await store.db.rangeSum.deleteMany({ where: { serviceId, instance, kind, periodMs, start } });
  }
  const outdated = [...due.values()].filter((period) => {
    const old = stored.get(keyOf(period));
    return old?.dictionaryEpoch !== service.dictionaryEpoch || old.count !== period.count;
  });
  for (const period of outdated.sort((a, b) => b.periodMs - a.periodMs || b.start - a.start)) {
    const long = {
      ...period,
      periodMs: LONG_SUM_MS,
      start: periodStart(period.start, LONG_SUM_MS),
    };
    await writeSum(
      store,
      serviceId,
      period,
      period.periodMs === LONG_SUM_MS || !due.has(keyOf(long)),
    );
    if (performance.now() > deadline) return period === outdated.at(-1);
  }
  return true;
}

/** Those with enough snapshots. A period has ended when the clock or its series has passed it. */
async function listEndedPeriods(
  store: Store,
  serviceId: string,
  from: number,
  now: number,
): Promise<Map<string, CountedPeriod>> {
  const counts = await store.db.$queryRaw<
    { instance: string; kind: Kind; cell: bigint | number; count: bigint | number }[]
  >`SELECT "instance", "kind", FLOOR("capturedAt" / ${SHORT_SUM_MS}) AS "cell", COUNT(*) AS "count"
    FROM "Snapshot" WHERE "serviceId" = ${serviceId} AND "capturedAt" >= ${from}
    GROUP BY 1, 2, 3 ORDER BY 1, 2, 3 DESC`;
  const periods = new Map<string, CountedPeriod>();
  const newest = new Map<string, number>();
  for (const { instance, kind, cell, count } of counts) {
    if (!SUMMED_KINDS.includes(kind)) continue;
    const at = Number(cell) * SHORT_SUM_MS;
    const reached = newest.get(`${kind} ${instance}`) ?? Math.max(at, now - LATENESS_MS);
    newest.set(`${kind} ${instance}`, reached);
    for (const periodMs of SUM_PERIODS_MS) {
      const period = { instance, kind, periodMs, start: periodStart(at, periodMs) };
      if (period.start + periodMs > reached) continue;
      const before = periods.get(keyOf(period))?.count ?? 0;
      periods.set(keyOf(period), { ...period, count: before + Number(count) });
    }
  }
  return new Map([...periods].filter(([, { count }]) => count >= FEWEST_SUMMED));
}

async function writeSum(
  store: Store,
  serviceId: string,
  { instance, kind, periodMs, start }: Period,
  wantsSteps: boolean,
): Promise<void> {
  const filter = { instance, kind, from: start, to: start + periodMs - 1 };
  const members = await listSummaries(store.db, serviceId, filter);
  if (members.length === 0) return;
  // The epoch is read before the samples, so a rewrite of them in between voids this sum.
  const dictionary = await loadDictionary(store, serviceId);
  const sum = await sumPeriod(store, dictionary, members, wantsSteps);
  if (!sum) return;
  const ifSmall = (part: 'samples' | 'steps'): Blob | null =>
    sum[part] && sum[part].length <= LARGEST_SHARE[part] * sum.sourceBytes ? sum[part] : null;
  const [samples, steps] = [ifSmall('samples'), ifSmall('steps')];
  const contents = JSON.stringify({ ids: samples || steps ? sum.ids : [], types: sum.types });
  const key = { serviceId, kind, start, periodMs, instance };
  const data = {
    dictionaryEpoch: dictionary.epoch,
    count: members.length,
    contents,
    samples,
    steps,
  };
  await store.db.rangeSum.upsert({
    where: { serviceId_kind_start_periodMs_instance: key },
    create: { ...key, ...data },
    update: data,
    select: { count: true },
  });
  if (periodMs !== LONG_SUM_MS || !steps) return;
  await store.db.rangeSum.updateMany({
    where: { ...key, periodMs: SHORT_SUM_MS, start: { gte: start, lt: start + periodMs } },
    data: { steps: null },
  });
}
