import { route } from '@/lib/platform/route';
import { flameQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'Get a flame graph, cut to what can be drawn',
    access: 'member',
    query: flameQuery,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('flame', query),
);
