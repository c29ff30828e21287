import { route } from '@/lib/platform/route';
import { goroutinesQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'Group goroutines',
    access: 'member',
    query: goroutinesQuery,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('goroutines', query),
);
