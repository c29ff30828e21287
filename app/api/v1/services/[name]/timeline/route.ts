import { rangeQuery, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { timelineSchema } from '@/lib/profile/schemas/timeline';
import { resolveRange } from '@/lib/store/snapshots/series';
import { getService } from '@/lib/store/services';

export const GET = route(
  {
    summary: 'Get totals over time by instance, with restarts',
    access: 'member',
    params: serviceParams,
    query: rangeQuery.omit({ version: true }),
    reply: timelineSchema,
    shared: ({ params, query }) => [{ ...query, service: params.name }],
    reads: ({ params, query }) => [
      { ...query, service: params.name, endsAtNewest: true, isChart: true, isOptional: true },
    ],
  },
  async ({ app, params, query, archived }) => {
    const { id } = await getService(app.store, params.name);
    const range = await resolveRange(app.store, id, query);
    const { instance } = query;
    return app.run('timeline', { serviceId: id, instance, ...range, finest: archived?.finest });
  },
);
