import type { z } from 'zod';
import { isUserError, UserError } from '@/lib/util/errors';
import { plural } from '@/lib/util/display';
import { Binary } from '@/lib/formats/symbols/binary';
import { nameAddresses } from '@/lib/formats/symbols/name-addresses';
import { memoryImageRefusal } from '@/lib/model/memory-image';
import { hasStacks } from '@/lib/profile/kinds';
import type { Snapshot } from '@/lib/profile/model';
import type { TaskContext } from '@/lib/platform/task';
import { getService } from '@/lib/store/services';
import { loadSnapshots } from '@/lib/store/snapshots/load';
import { rewriteStacks } from '@/lib/store/snapshots/rewrite';
import { listSummaries, type SnapshotFilter } from '@/lib/store/snapshots/rows';
import { batches } from '@/lib/store/store';
import { toLabel } from './names';
import type { symbolsReplySchema } from './schemas';

export interface SymbolsUpload {
  service: string;
  filter: SnapshotFilter;
  name: string;
  body: Uint8Array;
}

export type SymbolsReply = z.infer<typeof symbolsReplySchema>;

/** The newest so many are tried, which bounds how long the upload lane is held. */
const MOST_SNAPSHOTS = 5000;
const SNAPSHOTS_A_TRANSACTION = 50;

/** Names the addresses in a service's snapshots. The binary is read here, and is neither run nor kept. */
export async function applyBinary(
  { store }: TaskContext,
  upload: SymbolsUpload,
): Promise<SymbolsReply> {
  const refusal = memoryImageRefusal(upload.body);
  if (refusal) throw new UserError('unknown_format', refusal);
  const binary = new Binary(toLabel(upload.name) || 'The binary', upload.body);
  const service = await getService(store, upload.service);
  const listed = await listSummaries(store.db, service.id, upload.filter, {
    limit: MOST_SNAPSHOTS,
    newestFirst: true,
  });
  const warnings = new Set(
    listed.length === MOST_SNAPSHOTS
      ? [
          `Only the newest ${MOST_SNAPSHOTS} snapshots were tried. Give an earlier range for the rest.`,
        ]
      : [],
  );
  const refusals: UserError[] = [];
  let named = 0;
  for (const batch of batches(
    listed.filter(({ kind }) => hasStacks(kind)),
    SNAPSHOTS_A_TRANSACTION,
  )) {
    const rewritten = new Map<string, Snapshot>();
    for await (const stored of loadSnapshots(
      store,
      batch.map(({ id }) => id),
    )) {
      if (stored.goroutines || stored.detail) continue;
      const result = await nameAddresses(stored, [binary]).catch((error: unknown) => {
        if (!isUserError(error) || error.code !== 'incomparable') throw error;
        refusals.push(error);
      });
      if (!result) continue;
      // Only an upload keeps its file, from which wrong names can be put right.
      if (result.snapshot !== stored && !result.isVerified && stored.origin !== 'upload') {
        warnings.add(
          'Polled and pushed snapshots get function names only if their build id matches the binary.',
        );
        continue;
      }
      for (const warning of result.warnings) warnings.add(warning);
      if (result.snapshot === stored) continue;
      const notes = [
        ...(stored.warnings ?? []),
        `Function names were resolved with ${binary.name}.`,
        ...result.warnings,
      ];
      rewritten.set(stored.id, { ...result.snapshot, warnings: notes });
    }
    if (rewritten.size > 0) await rewriteStacks(store, service.id, rewritten);
    named += rewritten.size;
  }
  if (named === 0) {
    throw (
      refusals[0] ??
      new UserError(
        'bad_request',
        [...warnings].join(' ') ||
          `No snapshot has addresses that ${binary.name} could resolve to function names.`,
      )
    );
  }
  if (refusals.length > 0)
    warnings.add(
      `${plural(refusals.length, 'snapshot')} came from another build and got no function names.`,
    );
  return { named, warnings: [...warnings] };
}
