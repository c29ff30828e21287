import { z } from 'zod';
import { silencesJson } from '@/lib/alerts/replies';
import { causeOf } from '@/lib/alerts/words';
import { silenceJsonSchema } from '@/lib/model/schemas/alert';
import { route } from '@/lib/platform/route';
import { getAlert } from '@/lib/store/alerting/alerts';
import { getService, getServiceById } from '@/lib/store/services';
import { createSilence, listSilences } from '@/lib/store/alerting/silences';

export const GET = route(
  {
    summary: 'List the silences that are in force',
    access: 'member',
    reply: z.object({ silences: z.array(silenceJsonSchema) }),
  },
  async ({ app }) => ({
    silences: await silencesJson(app.store, await listSilences(app.store, Date.now())),
  }),
);

const newSilence = z
  .object({
    alertId: z.string().optional().describe("Silences this alert's cause, should it recur too"),
    service: z.string().optional().describe("Silences all of this service's alerts"),
    durationSeconds: z
      .number()
      .int()
      .positive()
      .max(90 * 86_400, 'must be at most 90 days'),
    reason: z.string().trim().max(500).default(''),
  })
  .refine(({ alertId, service }) => !alertId !== !service, 'Give either "alertId" or "service"');

export const POST = route(
  {
    summary: 'Silence an alert or a service',
    access: 'member',
    body: newSilence,
    status: 201,
    reply: silenceJsonSchema,
  },
  async ({ app: { store }, body, caller }) => {
    const alert = body.alertId ? await getAlert(store, body.alertId) : undefined;
    const service = await (alert
      ? getServiceById(store, alert.serviceId)
      : getService(store, body.service ?? ''));
    const now = Date.now();
    const silence = await createSilence(store, {
      serviceId: service.id,
      key: alert?.key ?? null,
      title: alert ? causeOf(alert.details) : 'All alerts',
      reason: body.reason,
      createdBy: 'name' in caller ? caller.name : '',
      createdAt: now,
      expiresAt: now + body.durationSeconds * 1000,
    });
    return (await silencesJson(store, [silence]))[0];
  },
);
