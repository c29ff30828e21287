import { z } from 'zod';
import { labelField, serviceField } from '@/lib/collect/names';
import { uploadReplySchema } from '@/lib/collect/schemas';
import { flag, optionalTime } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';

const query = z
  .object({
    service: serviceField.optional(),
    suggest: flag.describe('With no service, name one after the program in the file'),
    instance: labelField.optional(),
    version: labelField.optional(),
    at: optionalTime,
    name: z.string().optional().describe("The file's name, which may hold its date"),
    modifiedAt: optionalTime,
  })
  .refine(({ service, suggest }) => service || suggest, {
    path: ['service'],
    error: 'is required, as in ?service=checkout',
  });

export const POST = route(
  {
    summary: 'Upload one file of any supported format, or several as multipart',
    access: 'ingest',
    query,
    takesFile: true,
    status: 201,
    reply: uploadReplySchema,
  },
  ({ app, request, query, bytes }) => {
    const contentType = request.headers.get('content-type') ?? '';
    return app.run('upload', { ...query, contentType, body: bytes }, { move: [bytes] });
  },
);
