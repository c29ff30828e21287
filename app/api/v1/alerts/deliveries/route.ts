import { z } from 'zod';
import { DEFAULT_LIMIT, limitField, optional } from '@/lib/alerts/fields';
import { deliveriesJson } from '@/lib/alerts/replies';
import { deliveryJsonSchema } from '@/lib/model/schemas/alert';
import { route } from '@/lib/platform/route';
import { listDeliveries } from '@/lib/store/alerting/deliveries';

export const GET = route(
  {
    summary: "List the last week's messages to channels, newest first",
    access: 'member',
    query: z.object({
      status: optional(z.enum(['pending', 'sent', 'failed', 'failing'])).describe(
        'failing: the last attempt failed, whether or not another will follow',
      ),
      alertId: optional(z.string()),
      limit: limitField,
    }),
    reply: z.object({ deliveries: z.array(deliveryJsonSchema) }),
  },
  async ({ app, query: { limit = DEFAULT_LIMIT, ...filter } }) => {
    const deliveries = await listDeliveries(app.store, { ...filter, limit });
    return { deliveries: await deliveriesJson(app.store, deliveries) };
  },
);
