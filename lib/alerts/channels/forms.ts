import { z } from 'zod';
import { CHANNEL_TYPES } from './types';

/** What the browser needs to draw the form of one type of channel. */
export const channelForm = z.object({
  id: z.string(),
  label: z.string(),
  urlExample: z.string(),
  credentials: z.array(
    z.object({
      name: z.string(),
      label: z.string(),
      hint: z.string(),
      isRequired: z.boolean(),
      randomPrefix: z.string().optional().describe('Suggest this, then random bytes in base64'),
    }),
  ),
});

export type ChannelForm = z.infer<typeof channelForm>;

export const CHANNEL_FORMS: ChannelForm[] = CHANNEL_TYPES.map((type) => ({
  id: type.id,
  label: type.label,
  urlExample: type.urlExample,
  credentials: type.credentials.map(({ name, label, hint, whenMissing, randomPrefix }) => ({
    name,
    label,
    hint,
    isRequired: !!whenMissing,
    randomPrefix,
  })),
}));
