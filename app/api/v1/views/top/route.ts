import { route } from '@/lib/platform/route';
import { topQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'List flat and cumulative values by function or line',
    access: 'member',
    query: topQuery,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('top', query),
);
