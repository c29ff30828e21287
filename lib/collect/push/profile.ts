import { UserError } from '@/lib/util/errors';
import type { Limits } from '@/lib/formats/limits';
import { readInput } from '@/lib/formats/read';
import type { Snapshot } from '@/lib/profile/model';
import { collectedLimits } from '../polling/read-poll';

const COUNTER = /^(alloc_objects|alloc_space|contentions|delay)$/;

export interface Hints {
  /** The sender's own name for the profile's type. */
  typeName: string;
  /** Whether its counters cover only the time since its last profile. Absent where it does not say. */
  isDelta?: boolean;
  goVersion?: string;
}

export async function readPushed(
  bytes: Uint8Array,
  hints: Hints,
  limits: Limits,
): Promise<Snapshot> {
  const { files } = await readInput(bytes, { limits: collectedLimits(limits) });
  const [snapshot, ...others] = files.flatMap((file) => file.snapshots);
  if (others.length > 0)
    throw new UserError('bad_request', 'A pushed profile must be one pprof file.');
  // Block and mutex profiles have the same sample types, and may well be empty.
  const named = /block|mutex/.exec(hints.typeName)?.[0] as 'block' | 'mutex' | undefined;
  if (named && /^(block|mutex)$/.test(snapshot.kind)) snapshot.kind = named;
  if (hints.isDelta !== undefined)
    snapshot.deltaTypes = hints.isDelta ? countersOf(snapshot) : undefined;
  snapshot.goVersion = hints.goVersion ?? snapshot.goVersion;
  return snapshot;
}

/** The sample types that a sender of deltas subtracts. */
export function countersOf({ sampleTypes }: Snapshot): string[] | undefined {
  const counters = sampleTypes.map(({ type }) => type).filter((type) => COUNTER.test(type));
  return counters.length > 0 ? counters : undefined;
}
