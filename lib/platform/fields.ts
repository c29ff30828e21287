import { z } from 'zod';
import { messageOf } from '@/lib/util/errors';
import { KINDS } from '@/lib/profile/kinds';
import { parseSelection, parseTime } from '@/lib/profile/series/selection';

export const idParams = z.object({ id: z.string() });
export const serviceParams = z.object({ name: z.string() });

/** Milliseconds since the epoch. Empty counts as absent. */
export const optionalTime = z
  .string()
  .transform((text) => (text === '' ? undefined : parseTime(text)))
  .refine((time) => !Number.isNaN(time), 'must be like 2026-03-02T09:00:00Z, or Unix time')
  .optional()
  .describe('ISO 8601 (UTC unless it has an offset), or Unix time');

export const flag = z.stringbool().default(false);

export const rangeQuery = z.object({
  from: optionalTime,
  to: optionalTime,
  instance: z.string().optional(),
  version: z.string().optional(),
});

export const filterQuery = rangeQuery.extend({ kind: z.enum(KINDS).optional() });

export const selectionField = z
  .string()
  .transform((text, context) => {
    try {
      return parseSelection(text);
    } catch (error) {
      context.addIssue(messageOf(error));
      return z.NEVER;
    }
  })
  .describe("A snapshot's id, or a range such as service=api&kind=heap&from=…&to=…");
