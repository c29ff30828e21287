import type { Handler } from '@/lib/platform/route';

/** Alloy goes by these: it retries `unavailable` and `internal`, and never `invalid_argument`. */
const CONNECT_CODES: Partial<Record<number, string>> = {
  401: 'unauthenticated',
  403: 'permission_denied',
  429: 'resource_exhausted',
  500: 'internal',
  503: 'unavailable',
  507: 'unavailable',
};

/** Adds the fields that a Connect client looks for to a route's errors. */
export function withConnectErrors(handler: Handler): Handler {
  async function answer(...call: Parameters<Handler>): Promise<Response> {
    const reply = await handler(...call);
    if (reply.ok) return reply;
    const { status, headers } = reply;
    const { error } = (await reply.json()) as { error: { message: string } };
    const code = CONNECT_CODES[status] ?? 'invalid_argument';
    return Response.json({ code, message: error.message, error }, { status, headers });
  }
  return Object.assign(answer, { spec: handler.spec });
}
