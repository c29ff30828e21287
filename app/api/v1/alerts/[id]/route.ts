import { alertsJson } from '@/lib/alerts/replies';
import { alertJsonSchema } from '@/lib/model/schemas/alert';
import { UserError } from '@/lib/util/errors';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { getAlert } from '@/lib/store/alerting/alerts';

export const GET = route(
  { summary: 'Get an alert', access: 'member', params: idParams, reply: alertJsonSchema },
  async ({ app, params }) => {
    const [alert] = await alertsJson(app.store, [await getAlert(app.store, params.id)]);
    if (!alert) throw new UserError('not_found', "The alert's service has been deleted.");
    return alert;
  },
);
