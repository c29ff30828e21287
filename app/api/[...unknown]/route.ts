import { UserError } from '@/lib/util/errors';
import { route } from '@/lib/platform/route';

const noSuchRoute = route(
  { summary: 'Refuse an unknown route', access: 'public', reply: 'none' },
  () => {
    throw new UserError('not_found', 'There is no such route. /openapi.json lists them.');
  },
);

export const GET = noSuchRoute;
export const POST = noSuchRoute;
export const PUT = noSuchRoute;
export const PATCH = noSuchRoute;
export const DELETE = noSuchRoute;
