import { z } from 'zod';
import { sharedBy } from '@/lib/platform/access/caller';
import { route } from '@/lib/platform/route';
import { functionQuery, selectionsOf } from '@/lib/views/queries';

const file = z.looseObject({
  frame: z.object({ function: z.string(), file: z.string(), line: z.number() }),
  lines: z.array(z.object({ number: z.number(), flat: z.number(), cum: z.number() })),
  source: z
    .looseObject({
      file: z.string(),
      lines: z.array(z.object({ number: z.number(), text: z.string() })),
    })
    .optional(),
  gap: z.looseObject({ reason: z.string(), message: z.string() }).optional(),
});

export const GET = route(
  {
    summary: "List a function's source with its values by line, as pprof -list does",
    access: 'member',
    query: functionQuery,
    reply: z.looseObject({ type: z.string(), unit: z.string(), files: z.array(file) }),
    shared: selectionsOf,
  },
  ({ app, query, caller }) => app.run('listing', { ...query, ...sharedBy(caller) }),
);
