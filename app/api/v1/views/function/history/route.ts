import { route } from '@/lib/platform/route';
import { functionHistoryQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'Follow a function over time',
    access: 'member',
    query: functionHistoryQuery,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('functionHistory', query),
);
