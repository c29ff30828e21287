import { z } from 'zod';
import { listOverviews } from '@/lib/findings/overview';
import { serviceOverviewSchema } from '@/lib/findings/schemas';
import { route } from '@/lib/platform/route';

export const GET = route(
  {
    summary: 'List services, each with its verdict, trend and target health',
    access: 'member',
    reply: z.object({ services: z.array(serviceOverviewSchema) }),
  },
  async ({ app }) => ({ services: await listOverviews(app.store) }),
);
