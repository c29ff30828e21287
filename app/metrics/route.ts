import { scrape } from '@/lib/alerts/metrics/scrape';
import { route } from '@/lib/platform/route';

export const GET = route(
  {
    summary: "Findings, alerts, target health and Leakscope's own health, for Prometheus",
    access: 'member',
  },
  async ({ app }) => {
    const { text, contentType } = await scrape(app);
    return new Response(text, { headers: { 'content-type': contentType } });
  },
);
