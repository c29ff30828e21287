import type { App } from '@/lib/platform/app';
import type { Archive, Archived, ArchiveRead, RangeRead } from '@/lib/platform/archive';
import { periodStart } from '@/lib/profile/series/timeline';
import type { FetchPlan } from '@/lib/store/archive/plan';
import { findService, getServiceById, type Service } from '@/lib/store/services';
import { LONG_PERIOD_MS } from '@/lib/store/snapshots/rollups';
import { findSummary } from '@/lib/store/snapshots/rows';
import { resolveRange } from '@/lib/store/snapshots/series';
import { DETAILED_RANGE_MS } from '@/lib/store/snapshots/timeline';
import { isUserError } from '@/lib/util/errors';
import { Bucket } from './bucket';
import { Fetcher } from './fetcher';
import type { ResolvedRead } from './plan-read';
import { DAY } from '@/lib/util/units';

const END_OF_TIME = 2 ** 50;

const NOTES = {
  sampled:
    'This time range is too large to fetch in full from the archive, so the result uses a sample of its snapshots. Averages are estimates, and sums such as CPU time cover only the sample. For exact values, choose a shorter range or one instance.',
  lost: 'Some archived snapshots from this time range are no longer in the bucket, and are left out. A lifecycle rule may have removed them.',
  unreached: 'Snapshots that are only in the archive are missing from this result.',
};

const NOTHING_NEEDED: Archived = { isIntact: async () => true };

/** Brings archived snapshots back into the database for the requests that read them. */
export function createArchive(app: App, bucket = new Bucket(app.config.settings)): Archive {
  const { store } = app;
  const fetcher = new Fetcher(app, bucket);

  async function bringSnapshot(id: string, isEdit: boolean, startedAt: number): Promise<Archived> {
    const isHere = async (): Promise<boolean> => !!(await findSummary(store, id));
    const plan = (await isHere()) ? null : await fetcher.fetch({ snapshot: id }, startedAt);
    const summary = await findSummary(store, id);
    if (!summary) return { ...NOTHING_NEEDED, note: plan?.lost ? NOTES.lost : undefined };
    if (isEdit) {
      const { name: service } = await getServiceById(store, summary.serviceId);
      const from = periodStart(summary.capturedAt, LONG_PERIOD_MS);
      const period = { from, to: from + LONG_PERIOD_MS - 1 };
      await bringRange({ service, instance: summary.instance, ...period }, startedAt);
    }
    return { isIntact: isHere };
  }

  async function bringRange(read: RangeRead, startedAt: number): Promise<Archived> {
    const service = await findService(store, read.service);
    if (!service) return NOTHING_NEEDED;
    const { kind, instance, version, page, isChart } = read;
    const { from = 0, to = END_OF_TIME } = read.endsAtNewest
      ? await resolveRange(store, service.id, read)
      : read;
    if (from >= service.thinnedBefore) return NOTHING_NEEDED;
    const shortFrom = Date.now() - app.config.settings.LEAKSCOPE_RETENTION_DAYS * DAY;
    const rolledUp = { ...NOTHING_NEEDED, finest: from < shortFrom ? 'long' : 'short' } as const;
    if (isChart && to - from >= DETAILED_RANGE_MS) return rolledUp;
    const resolved: ResolvedRead = {
      range: { serviceId: service.id, kind, instance, version, from, to },
      page,
      overflow: isChart ? 'skip' : page ? 'refuse' : 'sample',
    };
    let plan: FetchPlan;
    try {
      plan = await fetcher.fetch(resolved, startedAt);
    } catch (error) {
      if (!read.isOptional || !isUserError(error) || error.code !== 'archive_failed') throw error;
      // A chart from rollups is coarser, but lacks nothing.
      return { ...rolledUp, note: isChart ? undefined : NOTES.unreached, failure: error.message };
    }
    if (isChart && (!plan.isWhole || plan.lost > 0)) return rolledUp;
    const notes = [plan.isWhole ? [] : NOTES.sampled, plan.lost > 0 ? NOTES.lost : []].flat();
    return {
      note: notes.join(' ') || undefined,
      isIntact: async () =>
        removalsOf(await getServiceById(store, service.id)) === removalsOf(service) ||
        (await app.run('planRead', resolved)).fetches.length === 0,
    };
  }

  return {
    async bringBack(reads: ArchiveRead[]) {
      const startedAt = Date.now();
      const all: Archived[] = [];
      for (const read of reads) {
        all.push(
          'snapshot' in read
            ? await bringSnapshot(read.snapshot, !!read.isEdit, startedAt)
            : await bringRange(read, startedAt),
        );
      }
      return {
        note: [...new Set(all.flatMap(({ note }) => note ?? []))].join(' ') || undefined,
        failure: all.find(({ failure }) => failure)?.failure,
        finest: all[0]?.finest,
        isIntact: async () => (await Promise.all(all.map((one) => one.isIntact()))).every(Boolean),
      };
    },
  };
}

/** Changes whenever one of the service's snapshots is removed. */
function removalsOf({ dictionaryEpoch, removedSinceCompaction }: Service): string {
  return `${dictionaryEpoch} ${removedSinceCompaction}`;
}
