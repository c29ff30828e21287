import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { route, type Handler } from '@/lib/platform/route';
// eslint-disable-next-line @typescript-eslint/no-restricted-imports -- These are routes, and it is small.
import { errorSchema } from '@/lib/platform/schemas';
import { withConnectErrors } from './connect';

const query = z.object({
  name: z.string().max(16_384).describe('app{key=value,…}'),
  from: z.string().optional().describe('Unix time, in any unit from seconds to nanoseconds'),
  until: z.string().optional(),
});

export const ingestRoute = route(
  {
    summary: "Take a pprof profile from Pyroscope's SDK",
    access: 'ingest',
    query,
    takesFile: true,
    // The SDK takes any status but 200 for a failure.
    status: 200,
    reply: 'none',
  },
  async ({ app, request, query, bytes }) => {
    const contentType = request.headers.get('content-type') ?? '';
    const ingest = { ...query, contentType, body: bytes, receivedAt: Date.now() };
    await app.run('storeIngest', ingest, { move: [bytes] });
    return new Response();
  },
);

export const pusherRoute = withConnectErrors(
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

/**
 * The server answers a POST to these itself, because Next.js would add half to the CPU time of a
 * push. `app` lists them too, for the OpenAPI document and for other methods.
 */
export const PUSH_ROUTES = new Map<string, Handler>([
  ['/ingest', ingestRoute],
  ['/push.v1.PusherService/Push', pusherRoute],
]);
