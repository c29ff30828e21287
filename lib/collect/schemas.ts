import { z } from 'zod';
import { KINDS } from '@/lib/profile/kinds';
import { snapshotJsonSchema } from '@/lib/profile/schemas/snapshot';
import { ERROR_CODES } from '@/lib/util/errors';

export const uploadReplySchema = z
  .object({
    service: z.string(),
    snapshots: z
      .array(snapshotJsonSchema.extend({ duplicate: z.boolean() }))
      .describe('`duplicate` marks one that was stored before, and was not stored again'),
    warnings: z.array(z.string()),
    errors: z
      .array(z.object({ file: z.string(), code: z.enum(ERROR_CODES), message: z.string() }))
      .describe('Files that could not be read. Each is named in `warnings` too'),
  })
  .meta({ id: 'Upload' });

export const previewSchema = z.object({
  snapshots: z.array(
    z.object({
      path: z.string().describe("With an archive's entry after the archive's own path"),
      kind: z.enum(KINDS),
      form: z
        .string()
        .describe('Tells apart snapshots of one kind that one process can give at one time'),
      at: z.number().describe('`capturedAt` in Unix milliseconds'),
      capturedAt: z.iso.datetime(),
    }),
  ),
});

export const symbolsReplySchema = z.object({
  named: z.int().describe('How many snapshots got names'),
  warnings: z.array(z.string()),
});
