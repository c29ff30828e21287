import { z } from 'zod';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { deleteShareLink } from '@/lib/store/access/share-links';

export const DELETE = route(
  {
    summary: 'Revoke a share link',
    access: 'member',
    params: idParams.extend({ link: z.string() }),
    reply: 'none',
  },
  ({ app, params }) => deleteShareLink(app.store, { id: params.link, investigationId: params.id }),
);
