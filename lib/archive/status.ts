import { z } from 'zod';
import type { App } from '@/lib/platform/app';
import { withIsoTimes } from '@/lib/platform/replies';
import { heldBytes } from '@/lib/store/archive/held';
import { countArchived } from '@/lib/store/archive/series';
import { readState } from '@/lib/store/segments/state';

const time = z.string().nullable();

export const archiveStatus = z.object({
  url: z.string(),
  checkedAt: time,
  lastSuccessAt: time,
  failingSinceAt: time,
  error: z.string().nullable(),
  snapshots: z.number().describe('In the bucket'),
  waiting: z.number().describe('Snapshots that are due, and not yet in the bucket'),
  fetchedBytes: z.number().describe('What fetched snapshots take in the database'),
  listedAt: time.describe('When the index was last made to agree with the whole bucket'),
  refused: z.number().describe('Objects that cannot be read'),
  firstRefusal: z.string().nullable(),
  dropped: z
    .object({
      total: z.number().describe('Since the installation began. The rest is of the latest spell'),
      count: z.number(),
      droppedAt: z.string(),
      firstAt: z.string(),
      lastAt: z.string(),
      services: z.array(z.string()),
    })
    .nullable()
    .describe('What the disk cap dropped before it was archived'),
});

export type ArchiveStatus = z.infer<typeof archiveStatus>;

const UNCHECKED = { checkedAt: null, lastSuccessAt: null, failingSinceAt: null, error: null };
const UNLISTED = { listedAt: null, refused: 0, firstRefusal: null };

/** Null where no bucket is set. Every replica gives the same. */
export async function readArchiveStatus({ store, config }: App): Promise<ArchiveStatus | null> {
  const url = config.settings.LEAKSCOPE_ARCHIVE_URL;
  if (!url) return null;
  const health = await readState(store.db, 'health');
  const listing = await readState(store.db, 'listing');
  const dropped = await readState(store.db, 'dropped');
  return {
    url,
    ...(health ? withIsoTimes(health) : { ...UNCHECKED, waiting: 0 }),
    ...(listing ? withIsoTimes(listing) : UNLISTED),
    snapshots: await countArchived(store),
    fetchedBytes: await heldBytes(store),
    dropped: dropped && withIsoTimes(dropped),
  };
}
