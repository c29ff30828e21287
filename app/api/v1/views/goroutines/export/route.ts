import { download } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { goroutinesQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'Download groups of goroutines as CSV',
    access: 'member',
    query: goroutinesQuery,
    reply: { 'text/csv': 'One row for each group' },
    shared: selectionsOf,
  },
  async ({ app, query }) => {
    const { body, name, type } = await app.run('exportGroups', query);
    return download(body, name, type);
  },
);
