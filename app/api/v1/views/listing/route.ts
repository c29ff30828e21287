import { sourceListingSchema } from '@/lib/model/schemas/source';
import { sharedBy } from '@/lib/platform/access/caller';
import { route } from '@/lib/platform/route';
import { functionQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: "List a function's source with its values by line, as pprof -list does",
    access: 'member',
    query: functionQuery,
    reply: sourceListingSchema,
    shared: selectionsOf,
  },
  ({ app, query, caller }) => app.run('listing', { ...query, ...sharedBy(caller) }),
);
