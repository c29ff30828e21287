import { newViewFields } from '@/lib/investigations/fields';
import { readsOfView } from '@/lib/investigations/reads';
import { investigationSchema } from '@/lib/model/schemas/investigation';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: 'Add a view to the end of an investigation',
    access: 'member',
    params: idParams,
    body: newViewFields,
    status: 201,
    reply: investigationSchema,
    reads: ({ body }) => readsOfView(body),
  },
  ({ app, params, body }) => app.run('addView', { id: params.id, view: body }),
);
