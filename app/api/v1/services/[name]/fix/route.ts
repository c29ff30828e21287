import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { sharedBy } from '@/lib/platform/access/caller';
import { optionalTime, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { listSeries } from '@/lib/store/snapshots/series';
import { getService } from '@/lib/store/services';
import type { SnapshotFilter } from '@/lib/store/snapshots/rows';

const query = z
  .object({
    beforeVersion: z.string().optional(),
    beforeFrom: optionalTime,
    beforeTo: optionalTime,
    afterVersion: z.string().optional(),
    afterFrom: optionalTime,
    afterTo: optionalTime,
    instance: z.string().optional(),
  })
  .transform(({ instance, ...given }) => ({
    before: { instance, version: given.beforeVersion, from: given.beforeFrom, to: given.beforeTo },
    after: { instance, version: given.afterVersion, from: given.afterFrom, to: given.afterTo },
  }));

export const GET = route(
  {
    summary: 'Say whether a fix worked, by comparing two versions or ranges',
    access: 'member',
    params: serviceParams,
    query,
    shared: ({ params, query }) =>
      [query.before, query.after].map((side) => ({ ...side, service: params.name })),
  },
  async ({ app, params, query, caller }) => {
    const { id } = await getService(app.store, params.name);
    const series = await listSeries(app.store, id);

    /** A version with no end is judged up to its own last snapshot. */
    function resolve(side: SnapshotFilter): SnapshotFilter {
      if (side.version === undefined) {
        if ((side.from ?? side.to) !== undefined) return side;
        throw new UserError('bad_request', 'Give a version or a range for both before and after.');
      }
      const ends = series.filter(({ version }) => version === side.version).map((s) => s.lastAt);
      if (ends.length > 0) return { ...side, to: side.to ?? Math.max(...ends) };
      throw new UserError('not_found', `No snapshot has the version "${side.version}".`);
    }

    const sides = { before: resolve(query.before), after: resolve(query.after) };
    return app.run('fixReport', { serviceId: id, ...sides, ...sharedBy(caller) });
  },
);
