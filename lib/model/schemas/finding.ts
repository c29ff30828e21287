import { z } from 'zod';
import { codeFactSchema, diagnosisSchema } from '@/lib/advice/schemas';
import { codeOriginSchema, frameSchema } from '@/lib/profile/schemas/frame';
import { FINDING_KINDS } from '../finding-kinds';
import { findingHolderSchema } from './holder';
import { findingSourcesSchema } from './source';

export const unitSchema = z.enum(['bytes', 'goroutines']);

export const trendPointSchema = z
  .object({
    at: z.iso.datetime(),
    value: z.number(),
    restart: z.literal(true).optional().describe('Set on the first point of a new run'),
  })
  .meta({ id: 'TrendPoint' });

export const relatedSiteSchema = z
  .object({
    key: z.string().describe('The key that it would have as a finding of its own'),
    kind: z.enum(FINDING_KINDS),
    site: frameSchema.nullable(),
    unit: unitSchema,
    ratePerHour: z.number().nullable(),
    amount: z.number(),
    relation: z.string().describe('Why it belongs here, as in "heap that these goroutines hold"'),
  })
  .meta({
    id: 'RelatedSite',
    description: 'Another site that grows for the same cause as its finding',
  });

export const timeToLimitSchema = z
  .object({
    from: z.iso.datetime(),
    instance: z.string(),
    limitBytes: z.number(),
    limitSource: z.enum(['service', 'cgroup', 'GOMEMLIMIT']),
    usedBytes: z.number(),
    hours: z.number(),
    earliestHours: z.number(),
    latestHours: z.number(),
    basis: z.string().describe('What the figures rest on, as a sentence'),
  })
  .meta({
    id: 'TimeToLimit',
    description: "Hours count from `from`, the instance's newest snapshot",
  });

export const consequenceSchema = z
  .object({
    reason: z.enum(['limit', 'lasting', 'proved', 'earlier-runs']),
    text: z.string(),
  })
  .meta({
    id: 'Consequence',
    description: 'Why someone must act on a leak. The default alert rule fires on it',
  });

export const findingSchema = diagnosisSchema
  .extend({
    ...findingSourcesSchema.shape,
    key: z
      .string()
      .describe(
        'Its identity over time, safe in a URL. It holds no line number, so it survives a release',
      ),
    formerKeys: z
      .array(z.string())
      .optional()
      .describe(
        'Other keys that this finding has had, or would have had. Absent in older stored findings',
      ),
    verdict: z.enum(['leak', 'suspect']),
    kind: z.enum(FINDING_KINDS),
    site: frameSchema.nullable().describe('Null when only process figures show the growth'),
    holder: findingHolderSchema
      .optional()
      .describe('Set on a heap finding where a capture shows what keeps its memory alive'),
    trace: z
      .object({ snapshotId: z.string(), site: z.int() })
      .optional()
      .describe(
        'Set where an execution trace shows it. `site` is the key of its row in that trace',
      ),
    code: z.array(codeFactSchema).optional().describe('What the source shows about the cause'),
    summary: z.string().describe('One sentence: what grows, where and how fast'),
    ratePerHour: z
      .number()
      .nullable()
      .describe(
        'In `unit`, for one affected instance. Null when there is no time to measure it over',
      ),
    unit: unitSchema,
    share: z
      .number()
      .nullable()
      .optional()
      .describe(
        "From 0 to 1: how much of the process's growth of this kind it explains, with its `related`",
      ),
    consequence: consequenceSchema
      .nullable()
      .optional()
      .describe('Null while the growth does not matter yet'),
    reasons: z.array(z.string()).describe('The grounds for the verdict, a sentence each'),
    nextSteps: z
      .array(z.string())
      .describe('What to capture to confirm it or to learn more, a sentence each'),
    startedAt: z.iso.datetime().nullable().describe('When growth began. Null without a trend'),
    startedBeforeWindow: z
      .boolean()
      .describe('True when it was already growing at the first snapshot, and so may be older'),
    lastSeenAt: z.iso
      .datetime()
      .nullable()
      .optional()
      .describe(
        'The newest snapshot that shows it. Null when the file does not say when it was taken',
      ),
    amount: z
      .number()
      .describe('In `unit`: what has piled up so far, in the run that `instance` names'),
    instance: z
      .string()
      .describe('The worst instance. `amount`, `trend` and the snapshot ids are its'),
    instances: z
      .object({ affected: z.array(z.string()), total: z.int() })
      .describe('"7 of 8 instances" is `affected.length` of `total`'),
    trend: z
      .array(trendPointSchema)
      .describe(
        "The site's level over the window: at most 120 points, which keep peaks and floors",
      ),
    stack: z.array(frameSchema).describe('The stack that grew most, leaf first'),
    origin: codeOriginSchema.nullable(),
    module: z.string().optional().describe('Set where the site is in a dependency'),
    moduleVersion: z.string().optional(),
    ownCaller: frameSchema
      .optional()
      .describe('For a site in a dependency, your code that calls it'),
    state: z.string().optional().describe('What the goroutines wait for'),
    creator: frameSchema.optional().describe('The `go` statement that started the goroutines'),
    versions: z.array(z.string()).describe('The versions of the service in which it was seen'),
    goVersion: z.string().optional().describe("For links to the standard library's source"),
    timeToLimit: timeToLimitSchema.nullable(),
    beforeSnapshotId: z.string().nullable().describe('A snapshot from when the growth began'),
    afterSnapshotId: z.string().nullable().describe('The newest of the same kind and run'),
    related: z.array(relatedSiteSchema),
  })
  .meta({ id: 'Finding' });
