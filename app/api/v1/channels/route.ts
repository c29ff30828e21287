import { z } from 'zod';
import { CHANNEL_FORMS, channelForm } from '@/lib/alerts/channels/forms';
import {
  destinationWarnings,
  newChannelFields,
  sealDestination,
  splitDestination,
} from '@/lib/alerts/channels/settings';
import { channelJsonSchema, savedChannelSchema } from '@/lib/model/schemas/alert';
import { withIsoTimes } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { createChannel, listChannels } from '@/lib/store/alerting/channels';

export const GET = route(
  {
    summary: 'List channels, without their URLs and credentials, and the types of channel',
    access: 'member',
    reply: z.object({ channels: z.array(channelJsonSchema), types: z.array(channelForm) }),
  },
  async ({ app }) => ({
    channels: (await listChannels(app.store)).map(withIsoTimes),
    types: CHANNEL_FORMS,
  }),
);

export const POST = route(
  {
    summary: 'Add a channel. It is told at once of the alerts that are firing',
    access: 'admin',
    body: newChannelFields,
    status: 201,
    reply: savedChannelSchema,
  },
  async ({ app, body }) => {
    const [destination, fields] = splitDestination(body);
    const sealed = sealDestination(app, fields.type, destination);
    const channel = await createChannel(app.store, { ...fields, sealed });
    return { ...withIsoTimes(channel), warnings: destinationWarnings(destination) };
  },
);
