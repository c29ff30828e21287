import { z } from 'zod';
import type { OomKillsJson } from '@/lib/model/oom-kill';
import { rangeQuery, serviceParams, snapshotReply } from '@/lib/platform/fields';
import { withIsoTimes } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { getService } from '@/lib/store/services';
import { listOomKills } from '@/lib/store/snapshots/oom-kills';

const killReply = z.object({
  id: z.string(),
  instance: z.string(),
  killedAt: z.iso.datetime(),
  earliestAt: z.iso.datetime().describe('Before killedAt where only a range of time is known'),
  startedAt: z.iso.datetime().nullable(),
  version: z.string(),
  limitBytes: z.number().nullable(),
  source: z.enum(['kubernetes', 'prometheus']),
  snapshots: z.array(snapshotReply.pick({ id: true, kind: true, capturedAt: true })),
});

export const GET = route(
  {
    summary: 'List OOM kills, newest first. Those with kept snapshots are listed beyond the limit',
    access: 'member',
    params: serviceParams,
    query: rangeQuery
      .omit({ version: true })
      .extend({ limit: z.coerce.number().int().min(1).max(2000).default(200) }),
    reply: z.object({ kills: z.array(killReply), total: z.number() }),
  },
  async ({ app, params, query }): Promise<OomKillsJson> => {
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
