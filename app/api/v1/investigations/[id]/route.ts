import { editFields } from '@/lib/investigations/fields';
import { investigationSchema } from '@/lib/model/schemas/investigation';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import {
  deleteInvestigation,
  editInvestigation,
  getInvestigation,
} from '@/lib/store/investigations';

export const GET = route(
  {
    summary: 'Get an investigation with its views',
    access: 'member',
    params: idParams,
    reply: investigationSchema,
    shared: ({ params }) => [{ investigation: params.id }],
  },
  ({ app, params }) => getInvestigation(app.store, params.id),
);

export const PATCH = route(
  {
    summary: 'Edit an investigation, or edit, order and remove its views',
    access: 'member',
    params: idParams,
    body: editFields,
    reply: investigationSchema,
  },
  ({ app, params, body }) => editInvestigation(app.store, params.id, body),
);

export const DELETE = route(
  {
    summary: 'Delete an investigation and its share links, and unpin its snapshots',
    access: 'member',
    params: idParams,
    reply: 'none',
  },
  ({ app, params }) => deleteInvestigation(app.store, params.id),
);
