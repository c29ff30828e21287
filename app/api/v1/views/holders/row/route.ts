import { route } from '@/lib/platform/route';
import { holderViewSchema } from '@/lib/views/schemas/holders';
import { holderQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: "Show where a path's memory was allocated, or who holds a site's",
    access: 'member',
    query: holderQuery,
    reply: holderViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('holder', query),
);
