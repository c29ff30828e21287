import { serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { sourceFields, sourceJson, sourceReply, sourceToStore } from '@/lib/source/settings';
import { getService, updateService } from '@/lib/store/services';

export const GET = route(
  {
    summary: "Get where a service's source code is read from",
    access: 'member',
    params: serviceParams,
    reply: sourceReply,
  },
  async ({ app, params }) => sourceJson(await getService(app.store, params.name)),
);

export const PUT = route(
  {
    summary: "Set the checkout and the repository that a service's source code is read from",
    access: 'admin',
    params: serviceParams,
    body: sourceFields,
    reply: sourceReply,
  },
  async ({ app: { store, config, secrets }, params, body }) => {
    const service = await getService(store, params.name);
    const sourceSettings = await sourceToStore({ ...config, secrets }, service, body);
    return sourceJson(await updateService(store, service, { sourceSettings }));
  },
);
