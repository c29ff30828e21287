import { z } from 'zod';
import { targetJson } from '@/lib/collect/polling/json';
import { intervalField } from '@/lib/collect/polling/options';
import { targetJsonSchema } from '@/lib/collect/polling/schemas';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { updateTarget } from '@/lib/store/polling/targets';

const body = z.object({
  intervalSeconds: intervalField.default(5),
  durationSeconds: z
    .number()
    .min(1)
    .max(4 * 3600)
    .default(900),
});

export const PUT = route(
  {
    summary: 'Poll a target faster for a set time',
    access: 'member',
    params: idParams,
    body,
    reply: targetJsonSchema,
  },
  async ({ app, params, body }) =>
    targetJson(
      await updateTarget(app.store, params.id, {
        diagnosticSeconds: body.intervalSeconds,
        diagnosticEndsAt: Date.now() + body.durationSeconds * 1000,
      }),
    ),
);

export const DELETE = route(
  { summary: "End a target's diagnostic mode", access: 'member', params: idParams, reply: 'none' },
  async ({ app, params }) =>
    void (await updateTarget(app.store, params.id, { diagnosticEndsAt: 0 })),
);
