import { z } from 'zod';
import { frameSchema } from '@/lib/profile/schemas/frame';
import { memoryBreakdownSchema } from '@/lib/profile/schemas/memory-breakdown';
import { FINDING_KINDS } from '../finding-kinds';
import { findingSchema, timeToLimitSchema, unitSchema } from './finding';

export const verdictSchema = z.enum(['leak', 'suspect', 'healthy', 'insufficient-data']);

const timeRangeSchema = z.object({ from: z.iso.datetime(), to: z.iso.datetime() });

export const processGrowthSchema = z
  .object({
    kind: z.enum(FINDING_KINDS),
    instance: z.string(),
    unit: unitSchema,
    ratePerHour: z.number(),
    explained: z
      .array(z.object({ key: z.string(), share: z.number() }))
      .describe('By the key of a finding, expected ones included'),
    unexplainedShare: z.number(),
  })
  .meta({
    id: 'ProcessGrowth',
    description: "One instance's growth of one kind. The shares add up to 1",
  });

export const runSummarySchema = timeRangeSchema
  .extend({
    instance: z.string(),
    version: z.string().nullable(),
    snapshots: z.int(),
    restart: z
      .string()
      .nullable()
      .describe(
        'How its start was seen, as in "the allocation counter fell". Null for an instance\'s first',
      ),
  })
  .meta({ id: 'RunSummary' });

export const noteSchema = z
  .object({
    topic: z.enum([
      'holders',
      'killed',
      'largest',
      'resident',
      'gc-pause',
      'gc-cpu',
      'mutex-contention',
      'unreturned-memory',
      'mapped-files',
      'levelled-off',
      'longer-view',
      'restarts',
    ]),
    severity: z.enum(['info', 'warning']),
    text: z.string(),
    instance: z.string().optional(),
    site: frameSchema.optional(),
  })
  .meta({ id: 'Note', description: 'Something worth knowing that is not a finding' });

export const reportSchema = z
  .object({
    verdict: verdictSchema,
    headline: z.string().describe('The verdict as one sentence'),
    findings: z.array(findingSchema).describe('Most important first'),
    expected: z
      .array(findingSchema)
      .describe('Findings that are marked expected. They do not count towards the verdict'),
    resolved: z
      .array(findingSchema)
      .describe('Leaks of earlier runs that later runs have been watched long enough not to have'),
    growth: z
      .array(processGrowthSchema)
      .optional()
      .describe(
        "How the findings account for the process's growth. Absent in older stored reports",
      ),
    reasons: z
      .array(z.string())
      .describe('What was examined, and why it is not enough where it is not'),
    nextSteps: z.array(z.string()),
    notes: z.array(noteSchema),
    window: timeRangeSchema.nullable(),
    snapshots: z.int(),
    instances: z.array(z.string()),
    runs: z.array(runSummarySchema),
    memory: memoryBreakdownSchema
      .extend({ instance: z.string(), at: z.iso.datetime() })
      .nullable()
      .describe(
        'The newest breakdown of the instance that uses most. Null without runtime figures',
      ),
    timeToLimit: timeToLimitSchema
      .nullable()
      .describe('For all findings together, on the instance that gets there first'),
  })
  .meta({ id: 'Report' });

export const fixStatusSchema = z.enum(['fixed', 'still-leaking', 'new', 'too-early']);

export const fixResultSchema = z
  .object({
    status: fixStatusSchema,
    finding: findingSchema.describe(
      'From the later range when it leaks there, else from the earlier one',
    ),
    beforeRatePerHour: z.number().nullable(),
    afterRatePerHour: z.number().nullable(),
    reason: z.string(),
  })
  .meta({ id: 'FixResult' });

export const fixReportSchema = z
  .object({
    status: z
      .enum([...fixStatusSchema.options, 'no-leak'])
      .describe('The worst of the results, or `no-leak` when there are none'),
    headline: z.string(),
    results: z.array(fixResultSchema),
    before: reportSchema,
    after: reportSchema,
  })
  .meta({ id: 'FixReport' });

export const topSitesSchema = z
  .object({
    kind: z.enum(FINDING_KINDS),
    unit: unitSchema,
    times: z.array(z.iso.datetime()),
    sites: z
      .array(
        z.object({ key: z.string(), site: frameSchema, values: z.array(z.number().nullable()) }),
      )
      .describe(
        '`key` is the key that a finding at this site has. Values are null where there is a gap',
      ),
    other: z.array(z.number().nullable()),
  })
  .meta({
    id: 'TopSites',
    description: 'The largest and fastest-growing sites over time, summed over instances',
  });
