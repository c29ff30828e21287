import { z } from 'zod';
import { failureBody } from '@/lib/collect/holders/protocol';
import { recordFailure } from '@/lib/collect/holders/results';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: 'For leakscope agent: say why a capture failed',
    access: 'ingest',
    body: failureBody,
    reply: z.object({ request: z.string() }),
  },
  async ({ app, body }) => {
    await recordFailure(app.store, body);
    return { request: body.request };
  },
);
