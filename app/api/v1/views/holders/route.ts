import { route } from '@/lib/platform/route';
import { holdersViewSchema } from '@/lib/views/schemas/holders';
import { holdersQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: "List a capture's paths, allocation sites or types",
    access: 'member',
    query: holdersQuery,
    reply: holdersViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('holders', query),
);
