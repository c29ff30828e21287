import { download } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { selectionsOf, traceQuery } from '@/lib/views/queries';

export const GET = route(
  {
    summary: "Download an execution trace's table of creation stacks as CSV",
    access: 'member',
    query: traceQuery,
    reply: { 'text/csv': 'One row for each creation stack' },
    shared: selectionsOf,
  },
  async ({ app, query }) => {
    const { body, name, type } = await app.run('exportTrace', query);
    return download(body, name, type);
  },
);
