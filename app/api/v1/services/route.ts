import { listOverviews } from '@/lib/findings/overview';
import { route } from '@/lib/platform/route';

export const GET = route(
  { summary: 'List services, each with its verdict, trend and target health', access: 'member' },
  async ({ app }) => ({ services: await listOverviews(app.store) }),
);
