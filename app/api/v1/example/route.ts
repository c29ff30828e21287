import { z } from 'zod';
import { route } from '@/lib/platform/route';
import { serviceJsonSchema } from '@/lib/views/schemas/service';
import { serviceJson } from '@/lib/views/service-json';
import { listSeries } from '@/lib/store/snapshots/series';
import { getService } from '@/lib/store/services';

export const POST = route(
  {
    summary: 'Add a service that holds a recorded incident: a leak, a restart and a fix',
    access: 'member',
    query: z.object({
      name: z
        .enum(['incident', 'heap'])
        .default('incident')
        .describe('heap is a heap leak with its holder'),
    }),
    status: 201,
    reply: serviceJsonSchema,
  },
  async ({ app, query }) => {
    const service = await getService(app.store, await app.run('example', query.name));
    return serviceJson(service, await listSeries(app.store, service.id));
  },
);
