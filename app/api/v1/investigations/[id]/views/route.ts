import { newViewFields } from '@/lib/investigations/fields';
import { readsOfView } from '@/lib/investigations/reads';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: 'Add a view to the end of an investigation',
    access: 'member',
    params: idParams,
    body: newViewFields,
    status: 201,
    reads: ({ body }) => readsOfView(body),
  },
  ({ app, params, body }) => app.run('addView', { id: params.id, view: body }),
);
