import { route } from '@/lib/platform/route';
import { groupQuery, selectionsOf } from '@/lib/views/queries';
import { groupTextSchema } from '@/lib/views/schemas/goroutines';

export const GET = route(
  {
    summary: 'Get the text of one group of goroutines',
    access: 'member',
    query: groupQuery,
    reply: groupTextSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('goroutineText', query),
);
