import { captureSchema } from '@/lib/holders/schema';
import { download } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { holdersExportQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'Download a table of holders as CSV, or the whole capture as JSON',
    access: 'member',
    query: holdersExportQuery,
    reply: { 'text/csv': 'With format=csv', 'application/json': captureSchema },
    shared: selectionsOf,
  },
  async ({ app, query }) => {
    const { body, name, type } = await app.run('exportHolders', query);
    return download(body, name, type);
  },
);
