import { route } from '@/lib/platform/route';
import { holdersReply } from '@/lib/views/holder-replies';
import { holdersQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: "List a capture's paths, allocation sites or types",
    access: 'member',
    query: holdersQuery,
    reply: holdersReply,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('holders', query),
);
