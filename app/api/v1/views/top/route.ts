import { route } from '@/lib/platform/route';
import { topQuery, selectionsOf } from '@/lib/views/queries';
import { topViewSchema } from '@/lib/views/schemas/stacks';

export const GET = route(
  {
    summary: 'List flat and cumulative values by function or line',
    access: 'member',
    query: topQuery,
    reply: topViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('top', query),
);
