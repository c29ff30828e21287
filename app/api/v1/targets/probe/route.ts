import { probeSchema, specFrom } from '@/lib/collect/polling/edit';
import { probeTarget } from '@/lib/collect/polling/probe';
import { probeResultSchema } from '@/lib/collect/polling/schemas';
import { route } from '@/lib/platform/route';
import { getTarget } from '@/lib/store/polling/targets';

export const POST = route(
  {
    summary: 'Try a URL without adding it, and say what was found or what to change',
    access: 'admin',
    body: probeSchema,
    reply: probeResultSchema,
  },
  async ({ app, body }) => {
    const saved = body.id ? await getTarget(app.store, body.id) : undefined;
    return probeTarget(app, specFrom(app, body, saved));
  },
);
