import { route } from '@/lib/platform/route';
import { functionQuery, selectionsOf } from '@/lib/views/queries';
import { functionViewSchema } from '@/lib/views/schemas/stacks';

export const GET = route(
  {
    summary: 'Get the values and lines of one function',
    access: 'member',
    query: functionQuery,
    reply: functionViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('function', query),
);
