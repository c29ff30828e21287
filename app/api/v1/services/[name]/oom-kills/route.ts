import { z } from 'zod';
import { oomKillsJsonSchema } from '@/lib/model/schemas/oom-kill';
import { rangeQuery, serviceParams } from '@/lib/platform/fields';
import { withIsoTimes } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { getService } from '@/lib/store/services';
import { listOomKills } from '@/lib/store/snapshots/oom-kills';

export const GET = route(
  {
    summary: 'List OOM kills, newest first. Those with kept snapshots are listed beyond the limit',
    access: 'member',
    params: serviceParams,
    query: rangeQuery
      .omit({ version: true })
      .extend({ limit: z.coerce.number().int().min(1).max(2000).default(200) }),
    reply: oomKillsJsonSchema,
  },
  async ({ app, params, query }) => {
    const { id } = await getService(app.store, params.name);
    const { kills, total } = await listOomKills(app.store, id, query);
    return {
      kills: kills.map(({ serviceId, at, snapshots, ...kill }) =>
        withIsoTimes({ ...kill, killedAt: at, snapshots: snapshots.map(withIsoTimes) }),
      ),
      total,
    };
  },
);
