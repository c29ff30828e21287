import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { deleteSilence } from '@/lib/store/alerting/silences';

export const DELETE = route(
  { summary: 'End a silence', access: 'member', params: idParams, reply: 'none' },
  ({ app, params }) => deleteSilence(app.store, params.id),
);
