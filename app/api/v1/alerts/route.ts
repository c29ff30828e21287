import { z } from 'zod';
import { DEFAULT_LIMIT, limitField, optional } from '@/lib/alerts/fields';
import { alertsJson } from '@/lib/alerts/replies';
import { alertJsonSchema } from '@/lib/model/schemas/alert';
import { optionalTime } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { listAlerts } from '@/lib/store/alerting/alerts';
import { getService } from '@/lib/store/services';

export const GET = route(
  {
    summary: 'List alerts, newest first. A range selects those that were open within it',
    access: 'member',
    query: z.object({
      service: z.string().optional(),
      status: optional(z.enum(['open', 'pending', 'firing', 'resolved'])),
      from: optionalTime,
      to: optionalTime,
      limit: limitField,
    }),
    reply: z.object({ alerts: z.array(alertJsonSchema) }),
  },
  async ({ app, query: { service, limit = DEFAULT_LIMIT, ...filter } }) => {
    const serviceId = service ? (await getService(app.store, service)).id : undefined;
    const alerts = await listAlerts(app.store, { ...filter, serviceId, limit });
    return { alerts: await alertsJson(app.store, alerts) };
  },
);
