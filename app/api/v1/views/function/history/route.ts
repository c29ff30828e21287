import { route } from '@/lib/platform/route';
import { functionHistoryQuery, selectionsOf } from '@/lib/views/queries';
import { historyViewSchema } from '@/lib/views/schemas/stacks';

export const GET = route(
  {
    summary: 'Follow a function over time',
    access: 'member',
    query: functionHistoryQuery,
    reply: historyViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('functionHistory', query),
);
