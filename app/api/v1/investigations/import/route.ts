import { investigationSchema } from '@/lib/model/schemas/investigation';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: 'Import a bundle as a new investigation, with its snapshots',
    access: 'member',
    takesFile: true,
    status: 201,
    reply: investigationSchema,
  },
  ({ app, bytes }) => app.run('importBundle', bytes, { move: [bytes] }),
);
