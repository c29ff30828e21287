import { z } from 'zod';
import { labelField, serviceField } from '@/lib/collect/names';
import { pollSummarySchema } from '@/lib/collect/polling/schemas';
import { optionalTime } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';

const query = z.object({
  service: serviceField,
  instance: labelField.default(''),
  version: labelField.optional(),
  lastVersion: labelField.optional().describe('Used where the poll shows no version'),
  at: optionalTime,
});

export const POST = route(
  {
    summary: 'Take one poll from leakscope agent. Unlike an upload, it expires',
    access: 'ingest',
    query,
    takesFile: true,
    status: 201,
    reply: pollSummarySchema,
  },
  ({ app, request, query, bytes }) => {
    const contentType = request.headers.get('content-type') ?? '';
    const poll = { ...query, contentType, body: bytes, receivedAt: Date.now() };
    return app.run('storeAgentPoll', poll, { move: [bytes] });
  },
);
