import { z } from 'zod';
import { serviceField } from '@/lib/collect/names';
import { serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { serviceJsonSchema } from '@/lib/views/schemas/service';
import { serviceJson } from '@/lib/views/service-json';
import { listKnownSeries } from '@/lib/store/archive/series';
import { getService, updateService } from '@/lib/store/services';

export const GET = route(
  {
    summary: "Get a service's settings, instances, versions and kinds of snapshot",
    access: 'member',
    params: serviceParams,
    reply: serviceJsonSchema,
    shared: ({ params }) => [{ settingsOf: params.name }],
  },
  async ({ app, params, caller }) => {
    const service = await getService(app.store, params.name);
    const series = caller.role === 'guest' ? [] : await listKnownSeries(app.store, service.id);
    return serviceJson(service, series);
  },
);

const changes = z.object({
  name: serviceField.optional(),
  memoryLimitBytes: z.number().int().positive().nullish(),
  sourceTemplate: z
    .string()
    .max(1000)
    .regex(/^https?:\/\//, 'must start with http:// or https://')
    .nullish(),
});

export const PATCH = route(
  {
    summary: "Rename a service, or set its memory limit or its source links' template",
    access: 'member',
    params: serviceParams,
    body: changes,
    reply: serviceJsonSchema,
  },
  async ({ app, params, body }) => {
    const service = await updateService(app.store, await getService(app.store, params.name), body);
    return serviceJson(service, await listKnownSeries(app.store, service.id));
  },
);

export const DELETE = route(
  {
    summary: 'Delete a service with its snapshots, findings, targets and alerts',
    access: 'admin',
    params: serviceParams,
    reply: 'none',
  },
  async ({ app, params }) => {
    const { id } = await getService(app.store, params.name);
    await app.run('deleteService', id);
  },
);
