import { route } from '@/lib/platform/route';
import { goroutineHistoryQuery, selectionsOf } from '@/lib/views/queries';
import { historyViewSchema } from '@/lib/views/schemas/stacks';

export const GET = route(
  {
    summary: 'Follow groups of goroutines over time',
    access: 'member',
    query: goroutineHistoryQuery,
    reply: historyViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('goroutineHistory', query),
);
