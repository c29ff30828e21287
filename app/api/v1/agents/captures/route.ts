import { z } from 'zod';
import { resultQuery } from '@/lib/collect/holders/protocol';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: 'For leakscope agent: deliver the capture that was asked for',
    access: 'ingest',
    query: resultQuery,
    takesFile: true,
    status: 201,
    reply: z.object({ snapshotId: z.string() }),
  },
  ({ app, query, bytes }) => app.run('storeAgentCapture', { ...query, bytes }, { move: [bytes] }),
);
