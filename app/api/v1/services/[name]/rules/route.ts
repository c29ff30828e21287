import { z } from 'zod';
import { ruleFields, withLeakRule } from '@/lib/model/rule';
import { ruleSchema } from '@/lib/model/schemas/rule';
import { serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { createRule, listRules } from '@/lib/store/alerting/rules';
import { getService } from '@/lib/store/services';

export const GET = route(
  {
    summary: "List a service's alert rules",
    access: 'member',
    params: serviceParams,
    reply: z.object({ rules: z.array(ruleSchema) }),
  },
  async ({ app, params }) => {
    const stored = await listRules(app.store, (await getService(app.store, params.name)).id);
    return { rules: withLeakRule(stored.map(({ rule }) => rule)) };
  },
);

export const POST = route(
  {
    summary: 'Add an alert rule',
    access: 'member',
    params: serviceParams,
    body: ruleFields,
    status: 201,
    reply: ruleSchema,
  },
  async ({ app, params, body }) =>
    createRule(app.store, (await getService(app.store, params.name)).id, body),
);
