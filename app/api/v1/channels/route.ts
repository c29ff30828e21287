import { newChannelFields, sealDestination } from '@/lib/alerts/channels/settings';
import { secretWarnings } from '@/lib/alerts/channels/webhook';
import { withIsoTimes } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { createChannel, listChannels } from '@/lib/store/alerting/channels';

export const GET = route(
  { summary: 'List channels, without their URLs and credentials', access: 'member' },
  async ({ app }) => ({ channels: (await listChannels(app.store)).map(withIsoTimes) }),
);

export const POST = route(
  {
    summary: 'Add a channel. It is told at once of the alerts that are firing',
    access: 'admin',
    body: newChannelFields,
    status: 201,
  },
  async ({ app, body: { url, secret, bearerToken, ...fields } }) => {
    const sealed = sealDestination(app, fields.type, { url, secret, bearerToken });
    const channel = await createChannel(app.store, { ...fields, sealed });
    return { ...withIsoTimes(channel), warnings: secretWarnings(secret) };
  },
);
