import { z } from 'zod';
import { containerChangeSchema } from '@/lib/model/schemas/holder';
import { frameSchema } from '@/lib/profile/schemas/frame';

export const holderAmountsSchema = z
  .object({
    bytes: z.number(),
    objects: z.number(),
    baseBytes: z.number(),
    baseObjects: z.number(),
  })
  .describe('With no base, its amounts are zero');

export const holderRowSchema = holderAmountsSchema
  .extend({
    path: z
      .string()
      .describe('From the root, as in `main.cache.entries[].body`. No two holders have the same'),
    key: z
      .string()
      .describe(
        '`path` without the links that repeat in a list or a tree. Match two captures by this',
      ),
    type: z
      .string()
      .describe(
        'The Go type of the expression that `path` is: `[]uint8`, `*main.Entry`. Empty if unknown',
      ),
    pinned: z
      .object({ usedBytes: z.number(), arrayBytes: z.number() })
      .nullable()
      .describe('Set where slices or strings use a small part of the arrays that they keep alive'),
    totalBytes: z.number().describe('With all that the path goes on to'),
    retainedBytes: z.number().nullable().describe('Null where the capture does not say'),
    shared: z.boolean(),
    guess: z.boolean(),
    container: containerChangeSchema.nullable(),
  })
  .meta({ id: 'HolderRow', description: 'The holders of one key, in one capture or two' });

export const tableRowSchema = holderAmountsSchema
  .extend({ key: z.string(), holder: holderRowSchema.optional(), frame: frameSchema.optional() })
  .meta({
    id: 'HolderTableRow',
    description:
      'A path has `holder`, an allocation site has `frame`, and a type has only its `key`',
  });

export const stackRowSchema = holderAmountsSchema
  .extend({
    stack: z.array(frameSchema),
    site: frameSchema,
    samples: z.number().describe('In the target'),
  })
  .meta({ id: 'HolderStackRow' });
