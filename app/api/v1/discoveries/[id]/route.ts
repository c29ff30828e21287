import { UserError } from '@/lib/util/errors';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { deleteDiscovery, getDiscovery } from '@/lib/store/polling/discoveries';

export const DELETE = route(
  {
    summary: 'Stop a discovery and remove its targets. Their snapshots stay',
    access: 'admin',
    params: idParams,
    reply: 'none',
  },
  async ({ app, params }) => {
    const { id, inFile } = await getDiscovery(app.store, params.id);
    if (inFile) throw new UserError('conflict', 'The targets file declares this. Remove it there.');
    await deleteDiscovery(app.store, id);
  },
);
