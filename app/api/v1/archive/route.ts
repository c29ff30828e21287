import { z } from 'zod';
import { archiveStatus, readArchiveStatus } from '@/lib/archive/status';
import { route } from '@/lib/platform/route';

export const GET = route(
  {
    summary: 'Get the state of the archive, which is null where no bucket is set',
    access: 'member',
    reply: z.object({ archive: archiveStatus.nullable() }),
  },
  async ({ app }) => ({ archive: await readArchiveStatus(app) }),
);
