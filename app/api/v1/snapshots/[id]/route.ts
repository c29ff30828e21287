import { z } from 'zod';
import { labelField } from '@/lib/collect/names';
import { snapshotJsonSchema } from '@/lib/profile/schemas/snapshot';
import {
  snapshotJson,
  type SnapshotJson,
  type SnapshotSummary,
} from '@/lib/profile/series/summary';
import { idParams, optionalTime } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { deleteSnapshot, updateSnapshot } from '@/lib/store/snapshots/edit';
import { getServiceById } from '@/lib/store/services';
import { getSummary } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';

async function describe(store: Store, summary: SnapshotSummary): Promise<SnapshotJson> {
  return snapshotJson(summary, (await getServiceById(store, summary.serviceId)).name);
}

export const GET = route(
  {
    summary: 'Describe a snapshot',
    access: 'member',
    params: idParams,
    reply: snapshotJsonSchema,
    shared: ({ params }) => [{ snapshot: params.id }],
  },
  async ({ app, params }) => describe(app.store, await getSummary(app.store, params.id)),
);

export const PATCH = route(
  {
    summary: "Correct a snapshot's time, instance or version",
    access: 'member',
    params: idParams,
    body: z.object({
      capturedAt: optionalTime,
      instance: labelField.optional(),
      version: labelField.optional(),
    }),
    reply: snapshotJsonSchema,
    reads: ({ params }) => [{ snapshot: params.id, isEdit: true }],
  },
  async ({ app, params, body }) =>
    describe(app.store, await updateSnapshot(app.store, params.id, body)),
);

export const DELETE = route(
  {
    summary: 'Delete a snapshot',
    access: 'member',
    params: idParams,
    reply: 'none',
    reads: ({ params }) => [{ snapshot: params.id, isEdit: true }],
  },
  ({ app, params }) => deleteSnapshot(app.store, params.id),
);
