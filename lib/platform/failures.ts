import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { databaseDown } from '@/lib/store/connection/prompt';

const DISK_FULL = /database or disk is full|no space left on device|disk quota exceeded/i;
const DISK_FAULT = /disk I\/O error/i;
/** As our own client, Prisma and pg word it. The connection logs the cause. */
const DATABASE_LOST =
  /PostgreSQL went silent|Can't reach database server|Server has closed the connection|^Connection terminated|^timeout expired$|connection error and is not queryable/;

/** The failure as the user should see it, or null when it is Leakscope's own fault. */
export function asUserError(error: unknown): UserError | null {
  if (isUserError(error)) return error;
  const message = messageOf(error);
  if (DATABASE_LOST.test(message)) return databaseDown();
  if (!DISK_FULL.test(message) && !DISK_FAULT.test(message)) return null;
  const state = DISK_FULL.test(message) ? 'is full' : 'is full or failing';
  return new UserError(
    'disk_full',
    `The database's disk ${state}, so this was not stored. Earlier data is safe. ` +
      'Free some space and try again.',
  );
}
