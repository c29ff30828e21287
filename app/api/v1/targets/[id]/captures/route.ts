import { z } from 'zod';
import { captureNow } from '@/lib/collect/polling/capture';
import {
  CAPTURE_TYPES,
  LONGEST_CAPTURE_SECONDS,
  type CaptureType,
} from '@/lib/collect/polling/capture-types';
import { snapshotJsonSchema } from '@/lib/profile/schemas/snapshot';
import { snapshotJson } from '@/lib/profile/series/summary';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { getTarget } from '@/lib/store/polling/targets';

const body = z.object({
  type: z.enum(Object.keys(CAPTURE_TYPES) as CaptureType[]),
  seconds: z
    .number()
    .int()
    .min(1)
    .max(LONGEST_CAPTURE_SECONDS)
    .optional()
    .describe('For cpu and trace'),
  forceGc: z.boolean().optional().describe('For heap'),
});

export const POST = route(
  {
    summary: 'Capture one profile or execution trace now. It never expires',
    access: 'member',
    params: idParams,
    body,
    status: 201,
    reply: z.object({ snapshot: snapshotJsonSchema, warnings: z.array(z.string()) }),
  },
  async ({ app, params, body }) => {
    const target = await getTarget(app.store, params.id);
    const { summary, warnings } = await captureNow(app, target, body);
    return { snapshot: snapshotJson(summary, target.service.name), warnings };
  },
);
