import { route } from '@/lib/platform/route';
import { flameQuery, selectionsOf } from '@/lib/views/queries';
import { flameViewSchema } from '@/lib/views/schemas/stacks';

export const GET = route(
  {
    summary: 'Get a flame graph, cut to what can be drawn',
    access: 'member',
    query: flameQuery,
    reply: flameViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('flame', query),
);
