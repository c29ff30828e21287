import { route } from '@/lib/platform/route';
import { goroutinesQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'Show which goroutines started which',
    access: 'member',
    query: goroutinesQuery,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('goroutineFamily', query),
);
