import { download } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { exportQuery, selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'Download a view as pprof or CSV',
    access: 'member',
    query: exportQuery,
    reply: { 'application/octet-stream': 'With format=pprof', 'text/csv': 'With format=csv' },
    shared: selectionsOf,
  },
  async ({ app, query }) => {
    const { body, name, type } = await app.run('exportView', query);
    return download(body, name, type);
  },
);
