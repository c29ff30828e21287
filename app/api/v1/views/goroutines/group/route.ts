import { z } from 'zod';
import { route } from '@/lib/platform/route';
import { groupQuery, selectionsOf } from '@/lib/views/queries';
import { groupDetailSchema } from '@/lib/views/schemas/goroutines';

export const GET = route(
  {
    summary: 'Get the stacks and waits of one group of goroutines',
    access: 'member',
    query: groupQuery,
    reply: z.object({ group: groupDetailSchema.nullable() }),
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('goroutineGroup', query),
);
