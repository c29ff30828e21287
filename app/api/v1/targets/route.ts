import { z } from 'zod';
import { addTarget } from '@/lib/collect/polling/edit';
import { targetJson } from '@/lib/collect/polling/json';
import { targetSchema } from '@/lib/collect/polling/options';
import { probeResultSchema, targetJsonSchema } from '@/lib/collect/polling/schemas';
import { route } from '@/lib/platform/route';
import { getService } from '@/lib/store/services';
import { listTargets } from '@/lib/store/polling/targets';

export const GET = route(
  {
    summary: 'List targets with their health',
    access: 'member',
    query: z.object({ service: z.string().optional() }),
    reply: z.object({ targets: z.array(targetJsonSchema) }),
  },
  async ({ app, query }) => {
    const service = query.service ? await getService(app.store, query.service) : undefined;
    return { targets: (await listTargets(app.store, service?.id)).map(targetJson) };
  },
);

export const POST = route(
  {
    summary: 'Add a target. It is added even if its probe fails',
    access: 'admin',
    body: targetSchema,
    status: 201,
    reply: targetJsonSchema.extend({ probe: probeResultSchema }),
  },
  async ({ app, body }) => {
    const { target, probe } = await addTarget(app, body);
    return { ...targetJson(target), probe };
  },
);
