import { z } from 'zod';
import { labelField } from '@/lib/collect/names';
import { withIsoTimes } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { tokenSchema } from '@/lib/platform/schemas';
import { createToken, listTokens, ROLES } from '@/lib/store/access/credentials';

export const GET = route(
  { summary: 'List tokens', access: 'admin', reply: z.object({ tokens: z.array(tokenSchema) }) },
  async ({ app }) => ({
    tokens: (await listTokens(app.store)).map(withIsoTimes),
  }),
);

export const POST = route(
  {
    summary: 'Make a token. Its secret is given only in this reply',
    access: 'admin',
    body: z.object({ name: labelField.min(1, 'must not be empty'), role: z.enum(ROLES) }),
    status: 201,
    reply: tokenSchema.extend({ secret: z.string() }),
  },
  async ({ app, body }) => withIsoTimes(await createToken(app.store, body)),
);
