import { isUserError, messageOf, UserError } from '@/lib/util/errors';

const DISK_FULL = /database or disk is full|no space left on device|disk quota exceeded/i;
const DISK_FAULT = /disk I\/O error/i;

/** The failure as the user should see it, or null when it is Leakscope's own fault. */
export function asUserError(error: unknown): UserError | null {
  if (isUserError(error)) return error;
  const message = messageOf(error);
  if (!DISK_FULL.test(message) && !DISK_FAULT.test(message)) return null;
  const state = DISK_FULL.test(message) ? 'is full' : 'is full or failing';
  return new UserError(
    'disk_full',
    `The database's disk ${state}, so this was not stored. Earlier data is safe. ` +
      'Free some space and try again.',
  );
}
