import { z } from 'zod';
import { idParams, optionalTime } from '@/lib/platform/fields';
import { withIsoTimes } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { shareLinkSchema } from '@/lib/platform/schemas';
import { createShareLink, listShareLinks } from '@/lib/store/access/share-links';

export const GET = route(
  {
    summary: "List an investigation's share links",
    access: 'member',
    params: idParams,
    reply: z.object({ shareLinks: z.array(shareLinkSchema) }),
  },
  async ({ app, params }) => ({
    shareLinks: (await listShareLinks(app.store, params.id)).map(withIsoTimes),
  }),
);

const inFuture = (time?: number): boolean => time === undefined || time > Date.now();

export const POST = route(
  {
    summary: 'Make a read-only link that needs no login. Its URL is given only in this reply',
    access: 'member',
    params: idParams,
    body: z.object({ expiresAt: optionalTime.refine(inFuture, 'must be in the future') }),
    status: 201,
    reply: shareLinkSchema.extend({ url: z.string() }),
  },
  async ({ app, params, body }) => {
    const { secret, ...link } = await createShareLink(app.store, params.id, body.expiresAt ?? null);
    return { ...withIsoTimes(link), url: `${app.url}/share/${secret}` };
  },
);
