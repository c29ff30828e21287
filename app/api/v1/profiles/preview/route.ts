import { z } from 'zod';
import { previewSchema } from '@/lib/collect/schemas';
import { optionalTime } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: "Read a file's kinds and times without storing it",
    access: 'ingest',
    query: z.object({ name: z.string().optional(), modifiedAt: optionalTime }),
    takesFile: true,
    reply: previewSchema,
  },
  ({ app, query, bytes }) => app.run('previewUpload', { ...query, body: bytes }, { move: [bytes] }),
);
