import { scrape } from '@/lib/alerts/metrics/scrape';
import { getApp } from '@/lib/platform/app';
import { errorReply } from '@/lib/platform/replies';
import { route, type Handler } from '@/lib/platform/route';
import { promptly } from '@/lib/store/connection/prompt';

/** Under the 10 s that Prometheus waits. */
const REPLY_WITHIN_MS = 8000;

const metrics = route(
  {
    summary: "Findings, alerts, target health and Leakscope's own health, for Prometheus",
    access: 'member',
    reply: { 'text/plain': "Prometheus' text format" },
  },
  async ({ app }) => {
    const { text, contentType } = await scrape(app);
    return new Response(text, { headers: { 'content-type': contentType } });
  },
);

/** The caller's token is looked up in the database, before the scrape and its own time limit. */
function answer(...call: Parameters<Handler>): Promise<Response> {
  const { store, log } = getApp();
  return promptly(store, metrics(...call), REPLY_WITHIN_MS).catch((error: unknown) =>
    errorReply(log, error),
  );
}

export const GET: Handler = Object.assign(answer, { spec: metrics.spec });
