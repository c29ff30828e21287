import type { RangeSelection } from '@/lib/profile/series/selection';
import type { SnapshotPaging } from '@/lib/store/snapshots/rows';
import type { TimelineRange } from '@/lib/store/snapshots/timeline';
import { isUserError, UserError } from '@/lib/util/errors';

export interface RangeRead extends RangeSelection {
  /** A missing end is the newest snapshot, and a missing start a day before the end. */
  endsAtNewest?: boolean;
  /** Only this page of the range's list is read. */
  page?: SnapshotPaging & { limit: number };
  /** Rollups can stand in, so only a short range is fetched, and never a sample. */
  isChart?: boolean;
  /** If the bucket fails, the request is answered without it, and says so. */
  isOptional?: boolean;
}

/** An edit sums up the totals around its snapshot anew, so it needs the neighbours too. */
export type ArchiveRead = RangeRead | { snapshot: string; isEdit?: boolean };

export interface Archived {
  /** Says what the database still lacks, for the reply to pass on. */
  note?: string;
  /** Why an optional read failed. It names the bucket. */
  failure?: string;
  /** For a chart's read. */
  finest?: TimelineRange['finest'];
  /** False if retention has since removed some of what was read. */
  isIntact(): Promise<boolean>;
}

export interface Archive {
  /** Resolves when the database has what the reads cover, as ordinary snapshots. */
  bringBack(reads: ArchiveRead[]): Promise<Archived>;
}

const MOST_ATTEMPTS = 3;
const FAILURE_FOR_GUESTS =
  'Older snapshots cannot be read from the archive. Tell the person who shared this link.';

/** A guest must not learn the bucket's address, or what its server answered. */
export function forGuest(archive: Archive): Archive {
  return {
    async bringBack(reads) {
      try {
        const archived = await archive.bringBack(reads);
        return archived.failure ? { ...archived, failure: FAILURE_FOR_GUESTS } : archived;
      } catch (error) {
        if (!isUserError(error) || error.code !== 'archive_failed') throw error;
        throw new UserError(error.code, FAILURE_FOR_GUESTS);
      }
    },
  };
}

/** Answers a request from the database and the archive, and never silently from a part of them. */
export async function withArchived(
  archive: Archive,
  reads: ArchiveRead[],
  isRepeatable: boolean,
  answer: (archived?: Archived) => Promise<object | void>,
): Promise<object | void> {
  if (reads.length === 0) return answer();
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const archived = await archive.bringBack(reads);
    const note = [archived.note, archived.failure].filter(Boolean).join(' ');
    const mustRepeat = async (): Promise<boolean> => isRepeatable && !(await archived.isIntact());
    try {
      const reply = await answer(archived);
      if (!(await mustRepeat())) return note && reply ? withNote(reply, note) : reply;
    } catch (error) {
      if (!isUserError(error) || !['not_found', 'gone'].includes(error.code)) throw error;
      if (await mustRepeat()) continue;
      throw note ? new UserError(error.code, `${error.message} ${note}`) : error;
    }
  }
  throw new UserError('gone', 'Part of the range expired while it was being read. Try again.');
}

function withNote(reply: object, archiveNote: string): object {
  if (!(reply instanceof Response)) return { ...reply, archiveNote };
  reply.headers.set('leakscope-archive-note', archiveNote.replace(/[^ -~]/g, '?'));
  return reply;
}
