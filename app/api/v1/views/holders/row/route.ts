import { route } from '@/lib/platform/route';
import { holderReply } from '@/lib/views/holder-replies';
import { holderQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: "Show where a path's memory was allocated, or who holds a site's",
    access: 'member',
    query: holderQuery,
    reply: holderReply,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('holder', query),
);
