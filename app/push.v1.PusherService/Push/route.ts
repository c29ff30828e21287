import { z } from 'zod';
import { withConnectErrors } from '@/lib/collect/push/connect';
import { errorSchema } from '@/lib/platform/schemas';
import { UserError } from '@/lib/util/errors';
import { route } from '@/lib/platform/route';

export const POST = withConnectErrors(
  route(
    {
      summary: 'Take profiles from Grafana Alloy, by the Connect protocol',
      access: 'ingest',
      takesFile: true,
      reply: { 'application/proto': 'An empty message', 'application/json': z.object({}) },
      failure: errorSchema.extend({
        code: z.string().optional().describe('The code in the Connect protocol'),
        message: z.string().optional(),
      }),
    },
    async ({ app, request: { headers }, bytes }) => {
      const contentType = /^application\/(proto|json)\b/.exec(
        headers.get('content-type') ?? '',
      )?.[0];
      const encoding = headers.get('content-encoding') ?? 'identity';
      if (!contentType || !['identity', 'gzip'].includes(encoding)) {
        throw new UserError(
          'bad_request',
          'Send application/proto or application/json, plain or gzipped. gRPC is not served.',
        );
      }
      const isJson = contentType.endsWith('json');
      const sender = { userAgent: headers.get('user-agent') ?? '', receivedAt: Date.now() };
      const push = { body: bytes, isJson, isGzipped: encoding === 'gzip', ...sender };
      await app.run('storePush', push, { move: [bytes] });
      return new Response(isJson ? '{}' : '', { headers: { 'content-type': contentType } });
    },
  ),
);
