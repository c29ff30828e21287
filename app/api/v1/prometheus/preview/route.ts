import { previewJsonSchema, previewSchema, previewSource } from '@/lib/collect/prometheus/preview';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: 'Show the processes that a selector matches in Prometheus, and store nothing',
    access: 'admin',
    body: previewSchema,
    reply: previewJsonSchema,
  },
  ({ app, body }) => previewSource(app, body),
);
