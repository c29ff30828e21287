import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { route } from '@/lib/platform/route';
import { isReachable } from '@/lib/store/store';

export const GET = route(
  {
    summary: 'Say whether the server is ready',
    access: 'public',
    reply: z.object({ status: z.literal('ok') }),
  },
  async ({ app }) => {
    if (await isReachable(app.store)) return { status: 'ok' };
    throw new UserError('overloaded', 'The database does not answer.');
  },
);
