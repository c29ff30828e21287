import { z } from 'zod';
import { idParams } from '@/lib/platform/fields';
import { download, streamOf } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { findFileOf } from '@/lib/store/snapshots/files';
import { getSummary } from '@/lib/store/snapshots/rows';

export const GET = route(
  {
    summary: "Download an upload's own bytes, or a collected snapshot as pprof",
    access: 'member',
    params: idParams,
    reply: {
      'application/octet-stream': "An upload's own bytes, or gzipped pprof",
      'application/json': z.record(z.string(), z.number()).describe('Collected runtime figures'),
    },
    shared: ({ params }) => [{ snapshot: params.id }],
  },
  async ({ app, params: { id }, caller }) => {
    const { kind, fileName, metrics } = await getSummary(app.store, id);
    // An upload may be a whole log, of which a share link shows only the one snapshot.
    const file = caller.role === 'guest' ? null : await findFileOf(app.store, id);
    if (file) return download(streamOf(file.read()), fileName?.split('/').pop() || `${kind}-${id}`);
    if (kind === 'metrics') {
      return download(JSON.stringify(metrics), `metrics-${id}.json`, 'application/json');
    }
    return download(await app.run('snapshotPprof', id), `${kind}-${id}.pb.gz`);
  },
);
