import { z } from 'zod';
import { captureTrace } from '@/lib/collect/polling/capture';
import { CAPTURE_TYPES, LONGEST_CAPTURE_SECONDS } from '@/lib/collect/polling/capture-types';
import { idParams } from '@/lib/platform/fields';
import { download } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { getTarget } from '@/lib/store/polling/targets';

const seconds = z
  .number()
  .int()
  .min(1)
  .max(LONGEST_CAPTURE_SECONDS)
  .default(CAPTURE_TYPES.trace.seconds);

export const POST = route(
  {
    summary: 'Record an execution trace, and download it for go tool trace',
    access: 'member',
    params: idParams,
    body: z.object({ seconds }),
    reply: { 'application/octet-stream': 'The trace, as the process wrote it' },
  },
  async ({ app, params, body }) => {
    const target = await getTarget(app.store, params.id);
    const trace = await captureTrace(app, target, body.seconds);
    return download(trace, `${target.service.name}-${new Date().toISOString()}.trace`);
  },
);
