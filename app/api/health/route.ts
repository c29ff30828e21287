import { z } from 'zod';
import { route } from '@/lib/platform/route';
import { databaseDown, promptly } from '@/lib/store/connection/prompt';
import { isReachable } from '@/lib/store/store';

const DATABASE_WAIT_MS = 3000;

export const GET = route(
  {
    summary: 'Say whether the server is ready',
    access: 'public',
    reply: z.object({ status: z.literal('ok') }),
  },
  async ({ app }) => {
    if (await promptly(app.store, isReachable(app.store), DATABASE_WAIT_MS))
      return { status: 'ok' as const };
    throw databaseDown();
  },
);
