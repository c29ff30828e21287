import { isBinary, sendBinary } from '@/components/symbols/send-binary';
import { messageOf } from '@/lib/util/errors';
import { change, snapshotsOf, type UploadBatch, type UploadEntry } from './batch';

/** Sets programs and libraries apart, and returns the other files. */
export async function withoutBinaries(entries: UploadEntry[]): Promise<UploadEntry[]> {
  for (const entry of entries) if (await isBinary(entry.file)) change(entry, { named: 0 });
  return entries.filter(({ named }) => named === undefined);
}

/** Names the addresses in the batch's snapshots, or with none, in those of its service. */
export async function applyBinaries(batch: UploadBatch): Promise<void> {
  const times = snapshotsOf(batch)
    .map(({ capturedAt }) => capturedAt)
    .sort();
  for (const entry of batch.entries.filter(({ named }) => named !== undefined)) {
    change(entry, { state: 'sending', progress: 0, error: undefined });
    try {
      if (!batch.service)
        throw new Error(
          'This is a program, not a profile. To get function names from it, drop it together with its profiles.',
        );
      const filter = { name: entry.path.split('/').at(-1), from: times[0], to: times.at(-1) };
      const reply = await sendBinary(entry.file, batch.service, filter, (progress) =>
        change(entry, { progress }),
      );
      change(entry, { state: 'stored', ...reply });
    } catch (error) {
      change(entry, { state: 'failed', error: messageOf(error) });
    }
  }
}
