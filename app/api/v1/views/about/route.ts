import { route } from '@/lib/platform/route';
import { sidesQuery, selectionsOf } from '@/lib/views/queries';
import { aboutSchema } from '@/lib/views/schemas/about';

export const GET = route(
  {
    summary: 'Describe a selection, or two that are compared',
    access: 'member',
    query: sidesQuery,
    reply: aboutSchema,
    shared: selectionsOf,
  },
  ({ app, query, caller }) => app.run('about', { ...query, readOnly: caller.role === 'guest' }),
);
