import {
  channelChanges,
  destinationWarnings,
  resealDestination,
  splitDestination,
} from '@/lib/alerts/channels/settings';
import { savedChannelSchema } from '@/lib/model/schemas/alert';
import { idParams } from '@/lib/platform/fields';
import { withIsoTimes } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { deleteChannel, getSealedChannel, updateChannel } from '@/lib/store/alerting/channels';

export const PATCH = route(
  {
    summary: 'Change a channel. What is left out stays, but a bearer token goes with its host',
    access: 'admin',
    params: idParams,
    body: channelChanges,
    reply: savedChannelSchema,
  },
  async ({ app, params, body }) => {
    const [destination, fields] = splitDestination(body);
    const channel = await getSealedChannel(app.store, params.id);
    const sealed = resealDestination(app, channel, destination);
    const changed = await updateChannel(app.store, params.id, { ...fields, sealed });
    return { ...withIsoTimes(changed), warnings: destinationWarnings(destination) };
  },
);

export const DELETE = route(
  {
    summary: 'Remove a channel, with its undelivered messages',
    access: 'admin',
    params: idParams,
    reply: 'none',
  },
  ({ app, params }) => deleteChannel(app.store, params.id),
);
