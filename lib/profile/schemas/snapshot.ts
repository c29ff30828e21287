import { z } from 'zod';
import { KINDS } from '../kinds';

export const sampleTypeSchema = z
  .object({ type: z.string(), unit: z.string() })
  .meta({ id: 'SampleType' });

export const totalsSchema = z.record(z.string(), z.number());

export const snapshotInfoSchema = z.object({
  kind: z.enum(KINDS),
  format: z.string().describe('The reader that made it, such as `pprof` or `goroutine-dump`'),
  capturedAt: z
    .number()
    .nullable()
    .describe('Milliseconds since the epoch, or null where the file does not say'),
  elapsedMs: z
    .number()
    .optional()
    .describe(
      "Milliseconds on the source's own clock (process uptime, time of day), where it has one but no date. It spaces one file's snapshots of one kind, and falls only at a restart",
    ),
  source: z
    .string()
    .optional()
    .describe(
      'The pod, container or host that wrote it, where one log holds the output of several',
    ),
  sampleTypes: z.array(sampleTypeSchema),
  defaultType: z.string().optional(),
  period: sampleTypeSchema
    .extend({ value: z.number() })
    .optional()
    .describe('The sampling period. For a heap, the mean bytes between samples'),
  durationMs: z.number().optional(),
  deltaTypes: z
    .array(z.string())
    .optional()
    .describe('Sample types that cover only the time since the previous snapshot'),
  omitted: z
    .object({
      totals: totalsSchema
        .optional()
        .describe("The whole profile's total by sample type, where the source states it"),
      mostPerRow: z
        .number()
        .optional()
        .describe(
          'The most that one missing row can hold, in the default type. Absent where it is unknown',
        ),
      callers: z
        .literal(true)
        .optional()
        .describe('Each sample has one frame, so its callers are unknown'),
    })
    .optional()
    .describe(
      'Set where the source leaves samples out, as a `pprof top` listing or a part of a dump does',
    ),
  isLeakCheck: z
    .boolean()
    .optional()
    .describe('The goroutines are those that a test left behind, as goleak lists them'),
  program: z.string().optional().describe("The main binary's name, without its directory"),
  buildId: z.string().optional(),
  goVersion: z.string().optional(),
  run: z.string().optional().describe("The sender's own id for the run, where it gives one"),
  warnings: z
    .array(z.string())
    .optional()
    .describe('What reading its upload warned of, such as a dump that is cut short'),
  metrics: z
    .record(z.string(), z.number())
    .describe('Process and runtime figures, named as in `Gauges` where it has them'),
});

export const arrivalMethodSchema = z.enum(['upload', 'poll', 'push', 'prometheus']);

export const snapshotJsonSchema = snapshotInfoSchema
  .extend({
    id: z.string(),
    service: z.string(),
    instance: z.string().describe('Empty when the sender named none'),
    version: z.string().describe('Empty when the sender named none'),
    capturedAt: z.iso.datetime(),
    timeSource: z.string().describe('Where `capturedAt` came from'),
    origin: arrivalMethodSchema,
    fileName: z.string().nullable(),
    totals: totalsSchema,
  })
  .meta({ id: 'Snapshot', description: 'A stored snapshot without its samples' });
