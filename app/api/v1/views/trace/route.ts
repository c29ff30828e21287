import { route } from '@/lib/platform/route';
import { selectionsOf, traceQuery } from '@/lib/views/queries';
import { traceViewSchema } from '@/lib/views/schemas/trace';

export const GET = route(
  {
    summary: "List an execution trace's creation stacks, with its goroutines and heap over time",
    access: 'member',
    query: traceQuery,
    reply: traceViewSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('trace', query),
);
