import { isUserError, messageOf, UserError } from '@/lib/util/errors';

const DISK_FAULTS: Partial<Record<string, string>> = {
  ENOENT: 'There is no such file or folder.',
  ENOTDIR: 'There is no such file or folder.',
  EACCES: 'You do not have permission to read it.',
};

export async function onDisk<T>(path: string, action: (path: string) => Promise<T>): Promise<T> {
  try {
    return await action(path);
  } catch (error) {
    if (isUserError(error)) throw error;
    const cause = DISK_FAULTS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new UserError('bad_request', `${path}: ${cause}`);
  }
}
