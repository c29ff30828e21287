import { route } from '@/lib/platform/route';
import { goroutineHistoryQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'Follow groups of goroutines over time',
    access: 'member',
    query: goroutineHistoryQuery,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('goroutineHistory', query),
);
