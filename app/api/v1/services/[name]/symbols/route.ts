import { z } from 'zod';
import { symbolsReplySchema } from '@/lib/collect/schemas';
import { filterQuery, serviceParams } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';

export const POST = route(
  {
    summary: "Name the bare addresses in a service's snapshots with the program that wrote them",
    access: 'member',
    params: serviceParams,
    query: filterQuery.extend({
      name: z.string().default('').describe("The file's name, by which a library is matched"),
    }),
    takesFile: true,
    reply: symbolsReplySchema,
  },
  ({ app, params, query: { name, ...filter }, bytes }) =>
    app.run('applyBinary', { service: params.name, filter, name, body: bytes }, { move: [bytes] }),
);
