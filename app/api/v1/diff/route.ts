import { z } from 'zod';
import { selectionField } from '@/lib/platform/fields';
import { route } from '@/lib/platform/route';
import { diffSchema } from '@/lib/profile/schemas/calls';
import { selectionsOf } from '@/lib/views/queries';

export const GET = route(
  {
    summary: 'List what grew and shrank between two snapshots or ranges',
    access: 'member',
    query: z.object({
      base: selectionField,
      target: selectionField,
      type: z.string().optional(),
      top: z
        .string()
        .regex(/^\d*$/, 'must be a whole number, or 0 for all')
        .transform((text) => (text ? Number(text) : undefined))
        .optional(),
    }),
    reply: diffSchema,
    shared: selectionsOf,
  },
  ({ app, query }) => app.run('diff', query),
);
