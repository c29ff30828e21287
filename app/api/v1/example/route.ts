import { route } from '@/lib/platform/route';
import { serviceJson } from '@/lib/views/service-json';
import { listSeries } from '@/lib/store/snapshots/series';
import { getService } from '@/lib/store/services';

export const POST = route(
  {
    summary: 'Add a service that holds a recorded incident: a leak, a restart and a fix',
    access: 'member',
    status: 201,
  },
  async ({ app }) => {
    const service = await getService(app.store, await app.run('example', undefined));
    return serviceJson(service, await listSeries(app.store, service.id));
  },
);
