import { route } from '@/lib/platform/route';
import { selectionsOf, traceQuery } from '@/lib/views/queries';
import { traceReply } from '@/lib/views/trace-replies';

export const GET = route(
  {
    summary: "List an execution trace's creation stacks, with its goroutines and heap over time",
    access: 'member',
    query: traceQuery,
    reply: traceReply,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('trace', query),
);
