import { z } from 'zod';
import { attempt, cookie, SHARE_COOKIE } from '@/lib/platform/access/caller';
import { redirect } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { findShareLink } from '@/lib/store/access/share-links';

const VISIT_MS = 24 * 3_600_000;

export const GET = route(
  {
    summary: 'Open a share link',
    access: 'public',
    params: z.object({ secret: z.string() }),
    status: 303,
    reply: 'none',
  },
  async ({ app, request, params: { secret } }) => {
    const link = await attempt(app, request.headers, () => findShareLink(app.store, secret));
    if (!link) return redirect('/login?link=ended');
    return redirect(`/investigations/${link.investigationId}`, {
      'set-cookie': cookie(app, SHARE_COOKIE, secret, VISIT_MS),
    });
  },
);
