import { snapshotJsonSchema } from '@/lib/profile/schemas/snapshot';
import { UserError } from '@/lib/util/errors';
import { snapshotJson } from '@/lib/profile/series/summary';
import { filterQuery, optionalTime, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { getService } from '@/lib/store/services';
import { findNearest } from '@/lib/store/snapshots/rows';

export const GET = route(
  {
    summary: 'Find the snapshot nearest to a time, which is now unless told',
    access: 'member',
    params: serviceParams,
    query: filterQuery.extend({ at: optionalTime }),
    reply: snapshotJsonSchema,
    shared: ({ params, query }) => [{ ...query, service: params.name }],
    reads: ({ params, query: { at = Date.now(), ...filter } }) =>
      [true, false].map((newestFirst) => ({
        ...filter,
        service: params.name,
        page: { after: { capturedAt: at, id: '' }, limit: 1, newestFirst },
      })),
  },
  async ({ app, params, query: { at = Date.now(), ...filter } }) => {
    const service = await getService(app.store, params.name);
    const summary = await findNearest(app.store, service.id, filter, at);
    if (!summary) throw new UserError('not_found', 'No snapshot matches. It may have expired.');
    return snapshotJson(summary, service.name);
  },
);
