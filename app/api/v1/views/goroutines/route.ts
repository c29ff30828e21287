import { route } from '@/lib/platform/route';
import { goroutinesQuery, selectionsOf } from '@/lib/views/queries';
import { goroutinesViewSchema } from '@/lib/views/schemas/goroutines';

export const GET = route(
  {
    summary: 'Group goroutines',
    access: 'member',
    query: goroutinesQuery,
    reply: goroutinesViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('goroutines', query),
);
