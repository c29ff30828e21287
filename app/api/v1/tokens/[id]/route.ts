import { UserError } from '@/lib/util/errors';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { deleteToken, listTokens } from '@/lib/store/access/credentials';

export const DELETE = route(
  {
    summary: 'Revoke a token, and end its sessions',
    access: 'admin',
    params: idParams,
    reply: 'none',
  },
  async ({ app, params }) => {
    const admins = (await listTokens(app.store)).filter(({ role }) => role === 'admin');
    if (app.config.requiresLogin && admins.length === 1 && admins[0].id === params.id) {
      throw new UserError('conflict', "This is the only admin's token. Make another one first.");
    }
    await deleteToken(app.store, params.id);
  },
);
