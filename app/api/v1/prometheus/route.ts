import { z } from 'zod';
import { defaultUrl } from '@/lib/collect/prometheus/edit';
import { route } from '@/lib/platform/route';

export const GET = route(
  {
    summary: 'Show the Prometheus that a service reads from unless it names another',
    access: 'member',
    reply: z.object({ url: z.string().nullable(), days: z.number() }),
  },
  async ({ app }) => ({
    url: (await defaultUrl(app)) ?? null,
    days: app.config.settings.LEAKSCOPE_PROMETHEUS_DAYS,
  }),
);
