import { z } from 'zod';
import { snapshotJsonSchema } from '@/lib/profile/schemas/snapshot';
import { snapshotJson } from '@/lib/profile/series/summary';
import { filterQuery, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { getService } from '@/lib/store/services';
import {
  listSummaries,
  type SnapshotCursor,
  type SnapshotPaging,
} from '@/lib/store/snapshots/rows';

const cursor = z
  .string()
  .regex(/^(-?\d+_\w+)?$/, 'must be the "next" of an earlier reply')
  .transform((text): SnapshotCursor | undefined => {
    const [capturedAt, id] = text.split('_');
    return text ? { capturedAt: Number(capturedAt), id } : undefined;
  });

const query = filterQuery.extend({
  cursor: cursor.optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(200),
  order: z.enum(['oldest', 'newest']).default('oldest'),
});

/** The one snapshot beyond the limit shows whether there is another page. */
function pageOf({
  cursor,
  limit,
  order,
}: z.infer<typeof query>): SnapshotPaging & { limit: number } {
  return { after: cursor, limit: limit + 1, newestFirst: order === 'newest' };
}

export const GET = route(
  {
    summary: "List a service's snapshots, oldest first",
    access: 'member',
    params: serviceParams,
    query,
    reply: z.object({
      snapshots: z.array(snapshotJsonSchema),
      next: z.string().nullable().describe('The cursor of the next page. Null on the last'),
    }),
    shared: ({ params, query }) => [{ ...query, service: params.name }],
    reads: ({ params, query }) => [{ ...query, service: params.name, page: pageOf(query) }],
  },
  async ({ app, params, query }) => {
    const service = await getService(app.store, params.name);
    const found = await listSummaries(app.store.db, service.id, query, pageOf(query));
    const page = found.slice(0, query.limit);
    const last = page[page.length - 1];
    return {
      snapshots: page.map((summary) => snapshotJson(summary, service.name)),
      next: found.length > page.length ? `${last.capturedAt}_${last.id}` : null,
    };
  },
);
