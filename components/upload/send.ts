import pLimit from 'p-limit';
import { apiUrl, ApiError, refresh, request, upload } from '@/components/ui/api';
import type { Placement } from '@/lib/profile/placing/instances';
import type { UploadReply } from '@/lib/collect/upload';
import { messageOf } from '@/lib/util/errors';
import {
  change,
  currentBatch,
  redraw,
  showBatch,
  type UploadBatch,
  type UploadEntry,
} from './batch';
import { applyBinaries, withoutBinaries } from './binaries';
import type { PickedFile } from './files';
import { fileQuery, labelEntries } from './instances';
import { refuseMemoryImages } from './memory-images';

/** Keeps the server busy, and leaves the browser connections for the pages. */
export const inTurn = pLimit(3);
const oneAtATime = pLimit(1);

/** Heap profiles name their program best, then other binary profiles. Text seldom does. */
function namingPower({ path }: UploadEntry): number {
  const isBinary = /\.(pb|pprof|prof|pb\.gz|pprof\.gz|out|bin)$/i.test(path);
  return 2 * Number(isBinary) + Number(/heap[^/]*$/i.test(path));
}

function warnOnLeaving(event: Event): void {
  event.preventDefault();
}

/** Runs `work` once earlier work has ended, and then has every screen read its data again. */
export function busy(
  batch: UploadBatch,
  activity: string,
  work: () => Promise<void>,
): Promise<void> {
  return oneAtATime(async () => {
    change(batch, { activity, error: undefined });
    redraw();
    addEventListener('beforeunload', warnOnLeaving);
    try {
      await work();
    } catch (error) {
      change(batch, { error: messageOf(error) });
    }
    removeEventListener('beforeunload', warnOnLeaving);
    change(batch, { activity: null });
    redraw();
    void refresh();
  });
}

export async function post(
  entry: UploadEntry,
  service: string | undefined,
  labels: Partial<Placement> = {},
): Promise<UploadReply> {
  const url = apiUrl(['profiles'], {
    ...fileQuery(entry),
    ...(service ? { service } : { suggest: true }),
    instance: labels.instance ?? entry.instance,
    version: labels.version ?? entry.version,
    at: entry.at === undefined ? undefined : new Date(entry.at).toISOString(),
  });
  await refuseMemoryImages(entry.file);
  return upload(url, entry.file, (progress) => change(entry, { progress }));
}

async function send(batch: UploadBatch, entry: UploadEntry): Promise<void> {
  change(entry, { state: 'sending', progress: 0, error: undefined, canRetry: false });
  try {
    const { service, snapshots, warnings } = await post(entry, batch.service);
    change(entry, { state: 'stored', snapshots, warnings });
    change(batch, { service });
  } catch (error) {
    const canRetry = error instanceof ApiError && ![400, 413, 422].includes(error.status);
    change(entry, { state: 'failed', error: messageOf(error), canRetry });
  }
}

export async function serviceNames(): Promise<string[]> {
  const reply = await request('GET', apiUrl(['services']));
  return reply.services.map(({ name }) => name);
}

async function sendWaiting(batch: UploadBatch): Promise<void> {
  const waiting = (): UploadEntry[] =>
    batch.entries.filter(({ state, named }) => state === 'waiting' && named === undefined);
  if (!batch.service) {
    const known = await serviceNames().catch(() => null);
    for (const entry of waiting().sort((a, b) => namingPower(b) - namingPower(a))) {
      await send(batch, entry);
      if (batch.service) break;
    }
    change(batch, { isNewService: known?.includes(batch.service ?? '') === false });
  }
  await inTurn.map(waiting(), (entry) => send(batch, entry));
  await applyBinaries(batch);
}

/** Uploads at once, to `service` or else to the one that the files suggest. */
export function startBatch(files: PickedFile[] | Promise<PickedFile[]>, service?: string): void {
  const batch: UploadBatch = {
    entries: [],
    service,
    isSuggested: !service,
    isNewService: false,
    activity: 'Waiting',
  };
  showBatch(batch);
  void busy(batch, 'Uploading', async () => {
    const entries = (await files).map((picked): UploadEntry => ({
      ...picked,
      state: 'waiting',
      progress: 0,
      snapshots: [],
      warnings: [],
    }));
    if (entries.length === 0) throw new Error('There are no files in what was dropped or chosen.');
    change(batch, { entries });
    await labelEntries(await withoutBinaries(entries));
    await sendWaiting(batch);
  });
}

export function retryFailed(): void {
  const batch = currentBatch();
  if (!batch) return;
  void busy(batch, 'Uploading', () => {
    for (const entry of batch.entries) if (entry.canRetry) change(entry, { state: 'waiting' });
    return sendWaiting(batch);
  });
}
