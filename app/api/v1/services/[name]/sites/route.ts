import { z } from 'zod';
import { topSitesSchema } from '@/lib/model/schemas/report';
import { rangeQuery, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { getService } from '@/lib/store/services';

export const GET = route(
  {
    summary: 'Get the largest and fastest-growing sites over time',
    access: 'member',
    params: serviceParams,
    query: rangeQuery.extend({
      kind: z.enum(['heap', 'goroutine', 'native']).default('heap'),
      top: z.coerce.number().int().min(1).max(30).default(7),
    }),
    reply: topSitesSchema,
    shared: ({ params, query }) => [{ ...query, service: params.name }],
    reads: ({ params, query }) => [{ ...query, service: params.name, endsAtNewest: true }],
  },
  async ({ app, params, query }) => {
    const { id } = await getService(app.store, params.name);
    return app.run('sitesOverTime', { ...query, serviceId: id });
  },
);
