import { z } from 'zod';
import { frameSchema } from '@/lib/profile/schemas/frame';
import { FINDING_KINDS } from '../finding-kinds';
import { timeToLimitSchema, unitSchema } from './finding';
import { findingHolderSchema } from './holder';

export const alertStatusSchema = z.enum(['pending', 'firing', 'resolved']);

export const alertEventSchema = z.enum(['firing', 'escalated', 'resolved']);

export const detailsSchema = z.object({
  title: z.string().describe('A few words, such as "Goroutine leak"'),
  summary: z.string(),
  instances: z.array(z.string()).describe('The affected instances, or the first of very many'),
  kind: z
    .enum(FINDING_KINDS)
    .nullable()
    .describe('Null, as are the fields after it, for a rule with no finding behind it'),
  site: frameSchema.nullable(),
  holder: findingHolderSchema
    .optional()
    .describe("Set once a capture shows what keeps a heap leak's memory alive"),
  pattern: z.string().nullable(),
  fix: z.string().nullable(),
  consequence: z
    .string()
    .optional()
    .describe(
      'Why someone must act. Absent for a rule that alerts on any leak, and in older alerts',
    ),
  ratePerHour: z.number().nullable(),
  unit: unitSchema.nullable(),
  timeToLimit: timeToLimitSchema.nullable(),
  beforeSnapshotId: z.string().nullable(),
  afterSnapshotId: z.string().nullable(),
});
