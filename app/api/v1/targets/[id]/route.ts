import { changeTarget, requireOwn, targetChangesSchema } from '@/lib/collect/polling/edit';
import { targetJson } from '@/lib/collect/polling/json';
import { targetJsonSchema } from '@/lib/collect/polling/schemas';
import { idParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { deleteTargets, getTarget } from '@/lib/store/polling/targets';

export const GET = route(
  {
    summary: "Get a target's settings and health",
    access: 'member',
    params: idParams,
    reply: targetJsonSchema,
  },
  async ({ app, params }) => targetJson(await getTarget(app.store, params.id)),
);

export const PATCH = route(
  {
    summary: 'Change, pause or resume a target. Null puts a setting back to its default',
    access: 'admin',
    params: idParams,
    body: targetChangesSchema,
    reply: targetJsonSchema,
  },
  async ({ app, params, body }) =>
    targetJson(await changeTarget(app, await getTarget(app.store, params.id), body)),
);

export const DELETE = route(
  {
    summary: 'Remove a target. Its snapshots stay',
    access: 'admin',
    params: idParams,
    reply: 'none',
  },
  async ({ app, params }) => {
    requireOwn(await getTarget(app.store, params.id));
    await deleteTargets(app.store, [params.id]);
  },
);
