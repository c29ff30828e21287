import { reportSchema } from '@/lib/model/schemas/report';
import { sharedBy } from '@/lib/platform/access/caller';
import { flag, rangeQuery, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { findRecentReport } from '@/lib/store/findings';
import { fitsDefaultRange } from '@/lib/store/snapshots/series';
import { getService } from '@/lib/store/services';

function hasScope(scope: object): boolean {
  return Object.values(scope).some((value) => value !== undefined);
}

export const GET = route(
  {
    summary: 'Judge a service, by default over the 24 hours that end at its newest snapshot',
    access: 'member',
    params: serviceParams,
    query: rangeQuery.extend({
      retained: flag.describe(
        'With no range, judge every snapshot, as the service list and alerts do',
      ),
      stale: flag.describe('With no range, accept a report that lacks up to two minutes of polls'),
    }),
    reply: reportSchema,
    shared: ({ params, query }) => [{ ...query, service: params.name }],
    // The verdict that alerts use must be there when the bucket is not.
    reads: ({ params, query: { stale, retained, ...scope } }) => [
      {
        ...scope,
        service: params.name,
        endsAtNewest: true,
        isOptional: retained && !hasScope(scope),
      },
    ],
  },
  async ({ app, params, caller, query: { stale, retained, ...scope } }) => {
    const service = await getService(app.store, params.name);
    // Stored reports hold source that a share link may not show.
    if (
      hasScope(scope) ||
      caller.role === 'guest' ||
      !(retained || (await fitsDefaultRange(app.store, service.id)))
    ) {
      return app.run('rangeReport', { serviceId: service.id, ...scope, ...sharedBy(caller) });
    }
    const recent = stale ? await findRecentReport(app.store, service, Date.now()) : undefined;
    return recent ?? app.run('latestReport', service.id);
  },
);
