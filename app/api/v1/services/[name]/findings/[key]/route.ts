import { z } from 'zod';
import { findingRecordSchema } from '@/lib/findings/schemas';
import { serviceParams } from '@/lib/platform/fields';
import { withIsoTimes } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { getFinding, markExpected } from '@/lib/store/findings';
import { getService } from '@/lib/store/services';

const params = serviceParams.extend({ key: z.string() });

export const GET = route(
  {
    summary: 'Get a finding as it was last seen',
    access: 'member',
    params,
    reply: findingRecordSchema,
  },
  async ({ app, params }) => {
    const { id } = await getService(app.store, params.name);
    return withIsoTimes(await getFinding(app.store, id, params.key));
  },
);

export const PATCH = route(
  {
    summary: 'Mark a finding as expected, which keeps it quiet, or take that back',
    access: 'member',
    params,
    body: z.object({ expected: z.boolean() }),
    reply: findingRecordSchema,
  },
  async ({ app, params, body }) => {
    const { id } = await getService(app.store, params.name);
    await markExpected(app.store, id, params.key, body.expected);
    return withIsoTimes(await getFinding(app.store, id, params.key));
  },
);
