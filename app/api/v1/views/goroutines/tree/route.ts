import { z } from 'zod';
import { route } from '@/lib/platform/route';
import { goroutinesQuery, selectionsOf } from '@/lib/views/queries';
import { familyRowSchema } from '@/lib/views/schemas/goroutines';

export const GET = route(
  {
    summary: 'Show which goroutines started which',
    access: 'member',
    query: goroutinesQuery,
    reply: z.object({ rows: z.array(familyRowSchema), rowCount: z.int() }),
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('goroutineFamily', query),
);
