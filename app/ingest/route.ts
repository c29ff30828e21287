import { z } from 'zod';
import { route } from '@/lib/platform/route';

const query = z.object({
  name: z.string().max(16_384).describe('app{key=value,…}'),
  from: z.string().optional().describe('Unix time, in any unit from seconds to nanoseconds'),
  until: z.string().optional(),
});

export const POST = route(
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
