import { z } from 'zod';
import { fixReportSchema } from '@/lib/model/schemas/report';
import { UserError } from '@/lib/util/errors';
import { sharedBy } from '@/lib/platform/access/caller';
import { optionalTime, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { listKnownSeries } from '@/lib/store/archive/series';
import { getService } from '@/lib/store/services';
import type { SnapshotFilter } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';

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

type Sides = Record<'before' | 'after', SnapshotFilter>;

/** A version with no end is judged up to its own last snapshot. */
async function resolveSides(
  store: Store,
  name: string,
  sides: Sides,
): Promise<Sides & { serviceId: string }> {
  const { id } = await getService(store, name);
  const series = await listKnownSeries(store, id);

  function resolve(side: SnapshotFilter): SnapshotFilter {
    if (side.version === undefined) {
      if ((side.from ?? side.to) !== undefined) return side;
      throw new UserError('bad_request', 'Give a version or a range for both before and after.');
    }
    const ends = series.filter(({ version }) => version === side.version).map((s) => s.lastAt);
    if (ends.length > 0) return { ...side, to: side.to ?? Math.max(...ends) };
    throw new UserError('not_found', `No snapshot has the version "${side.version}".`);
  }

  return { serviceId: id, before: resolve(sides.before), after: resolve(sides.after) };
}

export const GET = route(
  {
    summary: 'Say whether a fix worked, by comparing two versions or ranges',
    access: 'member',
    params: serviceParams,
    query,
    reply: fixReportSchema,
    shared: ({ params, query }) =>
      [query.before, query.after].map((side) => ({ ...side, service: params.name })),
    reads: async ({ app, params, query }) => {
      const { before, after } = await resolveSides(app.store, params.name, query);
      return [before, after].map((side) => ({ ...side, service: params.name, endsAtNewest: true }));
    },
  },
  async ({ app, params, query, caller }) => {
    const sides = await resolveSides(app.store, params.name, query);
    return app.run('fixReport', { ...sides, ...sharedBy(caller) });
  },
);
