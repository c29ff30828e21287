import { apiUrl, request } from '@/components/ui/api';
import type { Placement } from '@/lib/profile/placing/instances';
import type { UploadReply } from '@/lib/collect/upload';
import { messageOf } from '@/lib/util/errors';
import type { SnapshotJson } from '@/lib/profile/series/summary';
import {
  change,
  currentBatch,
  lastTimeOf,
  snapshotsOf,
  type UploadBatch,
  type UploadEntry,
} from './batch';
import { applyBinaries } from './binaries';
import { busy, inTurn, post, serviceNames } from './send';

export interface Correction extends Partial<Placement> {
  service?: string;
  /** For the last snapshot of a file. The others keep their distance from it. */
  at?: number;
}

/** Waits for all, so that nothing is still under way when a failure is reported. */
async function forAll<T>(items: T[], work: (item: T) => Promise<unknown>): Promise<void> {
  const results = await Promise.allSettled(items.map((item) => inTurn(work, item)));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

function deleteCreated(snapshots: UploadEntry['snapshots']): Promise<void> {
  const created = snapshots.filter(({ duplicate }) => !duplicate);
  return forAll(created, ({ id }) => request('DELETE', apiUrl(['snapshots', id])));
}

async function relabel(entry: UploadEntry, { instance, version, at }: Correction): Promise<void> {
  const shift = at === undefined ? 0 : at - lastTimeOf(entry);
  const isRight = (snapshot: SnapshotJson): boolean =>
    shift === 0 &&
    snapshot.instance === (instance ?? snapshot.instance) &&
    snapshot.version === (version ?? snapshot.version);
  for (const snapshot of entry.snapshots.filter((one) => !isRight(one))) {
    const capturedAt = new Date(Date.parse(snapshot.capturedAt) + shift).toISOString();
    const url = apiUrl(['snapshots', snapshot.id]);
    Object.assign(snapshot, await request('PATCH', url, { instance, version, capturedAt }));
  }
  change(entry, {
    instance: instance ?? entry.instance,
    version: version ?? entry.version,
    at: at ?? entry.at,
    state: 'stored',
  });
}

/** Removes a service that holds this batch alone. False when it must stay, or may not be removed. */
async function deleteIfOwn(batch: UploadBatch, service: string): Promise<boolean> {
  if (!batch.isNewService) return false;
  const url = apiUrl(['services', service]);
  const { snapshots } = await request('GET', url);
  if (snapshots !== snapshotsOf(batch).filter(({ duplicate }) => !duplicate).length) return false;
  return request('DELETE', url).then(
    () => true,
    () => false,
  );
}

/** The old copies go only once every file is safely in the other service. */
async function move(
  batch: UploadBatch,
  entries: UploadEntry[],
  wanted: string,
  labels: Partial<Placement>,
): Promise<void> {
  const known = await serviceNames();
  const replies = new Map<UploadEntry, UploadReply>();
  try {
    await forAll(entries, async (entry) => {
      replies.set(entry, await post(entry, wanted, labels));
      change(entry, { state: 'stored' });
    });
  } catch (error) {
    await deleteCreated([...replies.values()].flatMap(({ snapshots }) => snapshots)).catch(
      () => {},
    );
    throw new Error(`Nothing was moved. ${messageOf(error)}`, { cause: error });
  }
  const [{ service }] = replies.values();
  if (service === batch.service) {
    await deleteCreated([...replies.values()].flatMap(({ snapshots }) => snapshots));
    throw new Error(`"${wanted}" is a former name of "${service}", where the files already are.`);
  }
  const old = { ...batch, entries: entries.map((entry) => ({ ...entry })) };
  for (const [entry, { snapshots }] of replies) change(entry, { snapshots });
  change(batch, { service, isSuggested: false, isNewService: !known.includes(service) });
  if (!(await deleteIfOwn(old, old.service ?? ''))) await deleteCreated(snapshotsOf(old));
}

/** Corrects one file, or with none given the whole batch. A field that is absent stays as it is. */
export function correct({ service, ...labels }: Correction, only?: UploadEntry): void {
  const batch = currentBatch();
  if (!batch) return;
  const entries = only ? [only] : batch.entries.filter(({ snapshots }) => snapshots.length > 0);
  const markAll = (state: UploadEntry['state']): void =>
    entries.forEach((entry) => change(entry, { state, progress: 0 }));
  void busy(batch, service ? 'Moving' : 'Correcting', async () => {
    try {
      if (service) {
        markAll('waiting');
        await move(batch, entries, service, labels);
        await applyBinaries(batch);
      }
      if (Object.values(labels).some((value) => value !== undefined)) {
        markAll('waiting');
        await forAll(entries, (entry) => relabel(entry, labels));
      }
    } finally {
      markAll('stored');
    }
  });
}

/** Gives each series' files times that are `intervalMs` apart, and end where the series does. */
export function spaceEvenly(series: UploadEntry[][], intervalMs: number): void {
  const batch = currentBatch();
  if (!batch) return;
  const plan = series.flatMap((members) => {
    const end = Math.max(...members.map(lastTimeOf));
    return members.map((entry, i) => ({ entry, at: end - (members.length - 1 - i) * intervalMs }));
  });
  void busy(batch, 'Correcting', () => forAll(plan, ({ entry, at }) => relabel(entry, { at })));
}
