import { z } from 'zod';
import { send } from '@/lib/alerts/channels/send';
import { testMessage } from '@/lib/alerts/channels/test-message';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { getSealedChannel, noteAttempt } from '@/lib/store/alerting/channels';
import { newId } from '@/lib/store/ids';

export const POST = route(
  {
    summary: 'Send a test message, once, and say how it went',
    access: 'admin',
    params: idParams,
    reply: z.object({ delivered: z.boolean(), error: z.string().nullable() }),
  },
  async ({ app, params }) => {
    const [channel, id] = [await getSealedChannel(app.store, params.id), newId()];
    const { error } = await send(app, channel, testMessage(channel, id, app.url, Date.now()), id);
    await noteAttempt(app.store.db, channel.id, Date.now(), error);
    return { delivered: error === null, error };
  },
);
