import { ruleFields } from '@/lib/model/rule';
import { ruleSchema } from '@/lib/model/schemas/rule';
import { idParams, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { deleteRule, replaceRule } from '@/lib/store/alerting/rules';
import { getService } from '@/lib/store/services';

const params = serviceParams.extend(idParams.shape);

export const PUT = route(
  {
    summary: 'Replace an alert rule',
    access: 'member',
    params,
    body: ruleFields,
    reply: ruleSchema,
  },
  async ({ app, params: { name, id }, body }) =>
    replaceRule(app.store, (await getService(app.store, name)).id, { id, ...body }),
);

export const DELETE = route(
  {
    summary: 'Remove an alert rule, which resolves its alert',
    access: 'member',
    params,
    reply: 'none',
  },
  async ({ app, params: { name, id } }) =>
    deleteRule(app.store, (await getService(app.store, name)).id, id),
);
