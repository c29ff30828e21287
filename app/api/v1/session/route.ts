import { z } from 'zod';
import { callerSchema } from '@/lib/platform/schemas';
import { UserError } from '@/lib/util/errors';
import { checkToken, cookie, readCookie, SESSION_COOKIE } from '@/lib/platform/access/caller';
import { noContent } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { createSession, deleteSession } from '@/lib/store/access/credentials';

const SESSION_MS = 30 * 24 * 3_600_000;

export const GET = route(
  { summary: 'Say who is calling, and with what role', access: 'public', reply: callerSchema },
  async ({ caller }) => caller,
);

export const POST = route(
  {
    summary: 'Sign a browser in with a token',
    access: 'public',
    body: z.object({ token: z.string().trim() }),
    reply: 'none',
  },
  async ({ app, request, body }) => {
    const token = await checkToken(app, request.headers, body.token);
    if (token.role === 'ingest') {
      throw new UserError('forbidden', 'This token can only send data. Use a member or admin one.');
    }
    const secret = await createSession(app.store, token, SESSION_MS);
    return noContent({ 'set-cookie': cookie(app, SESSION_COOKIE, secret, SESSION_MS) });
  },
);

export const DELETE = route(
  { summary: 'Sign out', access: 'public', reply: 'none' },
  async ({ app, request }) => {
    await deleteSession(app.store, readCookie(request.headers, SESSION_COOKIE) ?? '');
    return noContent({ 'set-cookie': cookie(app, SESSION_COOKIE, '', 0) });
  },
);
