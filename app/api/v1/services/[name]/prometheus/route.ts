import { z } from 'zod';
import { serviceField } from '@/lib/collect/names';
import { removeSource, saveSource, sourceSchema } from '@/lib/collect/prometheus/edit';
import { sourceJson, sourceJsonSchema } from '@/lib/collect/prometheus/json';
import { flag, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { findSource } from '@/lib/store/prometheus/sources';
import { getService } from '@/lib/store/services';

const reply = z.object({ source: sourceJsonSchema.nullable() });

export const GET = route(
  {
    summary: 'Show which Prometheus a service reads its figures from, and how that is going',
    access: 'member',
    params: serviceParams,
    reply,
  },
  async ({ app, params }) => {
    const source = await findSource(app.store, (await getService(app.store, params.name)).id);
    return { source: source && sourceJson(app, source) };
  },
);

export const PUT = route(
  {
    summary: "Read a service's history from Prometheus and follow it. The service may be new",
    access: 'admin',
    params: z.object({ name: serviceField }),
    body: sourceSchema,
    reply,
  },
  async ({ app, params, body }) => ({
    source: sourceJson(app, await saveSource(app, params.name, body)),
  }),
);

export const DELETE = route(
  {
    summary: 'Stop reading from Prometheus',
    access: 'admin',
    params: serviceParams,
    query: z.object({ figures: flag.describe('Also delete the figures that were read') }),
    reply: 'none',
  },
  async ({ app, params, query }) => {
    const { id } = await getService(app.store, params.name);
    await removeSource(app, id, { withFigures: !!query.figures });
  },
);
