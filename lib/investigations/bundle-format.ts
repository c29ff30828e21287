import { z } from 'zod';
import { labelField, serviceField } from '@/lib/collect/names';
import { captureSchema } from '@/lib/holders/schema';
import { KINDS } from '@/lib/profile/kinds';
import type { SnapshotInfo } from '@/lib/profile/model';
import { traceSchema } from '@/lib/trace/schema';
import { newInvestigationFields } from './fields';

// A bundle is gzipped lines of JSON: a header, records that refer only to earlier ones, an end.

export const BUNDLE_FORMAT = 'leakscope-bundle';
export const BUNDLE_VERSION = 1;

const index = z.number().int().min(0);

/** Checked in one loop, since a schema for each of millions of numbers is slow. */
function numbers(isValid: (value: number) => boolean): z.ZodType<number[]> {
  return z.custom<number[]>((list) => Array.isArray(list) && list.every(isValid));
}
const indexes = numbers((value) => Number.isSafeInteger(value) && value >= 0);
const frame = z.object({ function: z.string(), file: z.string(), line: z.number().int() });
const sampleType = z.object({ type: z.string(), unit: z.string() });

export const headerRecord = z.object({
  format: z.literal(BUNDLE_FORMAT),
  version: z.literal(BUNDLE_VERSION),
  investigation: newInvestigationFields,
  services: z.array(
    z.object({
      name: serviceField,
      /** What its views call it, which may be from before it was renamed. */
      aliases: z.array(z.string()),
      memoryLimitBytes: z.number().positive().nullable(),
      sourceTemplate: z
        .string()
        .max(1000)
        .regex(/^https?:\/\//)
        .nullable(),
    }),
  ),
});

/** Some of an upload's own bytes. Files are numbered from 0 and their parts are in order. */
const partRecord = z.object({ record: z.literal('part'), file: index, base64: z.base64() });

/** Adds to the tables that all snapshots share. */
const tablesRecord = z.object({
  record: z.literal('tables'),
  frames: z.array(frame),
  stacks: z.array(indexes),
  traits: z.array(
    z.object({
      labels: z.record(z.string(), z.string()).optional(),
      objectBytes: z.number().optional(),
      state: z.string().optional(),
      creator: frame.optional(),
      lockedToThread: z.literal(true).optional(),
      leaked: z.literal(true).optional(),
    }),
  ),
});

const snapshotRecord = z.object({
  record: z.literal('snapshot'),
  id: z.string(),
  service: index,
  instance: labelField,
  version: labelField,
  capturedAt: z.number().min(0).max(Date.UTC(9999, 11)),
  timeSource: z.string().max(40),
  origin: z.enum(['upload', 'poll', 'push', 'prometheus']),
  upload: z.object({ file: index, index, name: z.string().nullable() }).optional(),
  info: z.object({
    kind: z.enum(KINDS),
    format: z.string(),
    sampleTypes: z.array(sampleType),
    metrics: z.record(z.string(), z.number()),
    defaultType: z.string().optional(),
    period: sampleType.extend({ value: z.number() }).optional(),
    durationMs: z.number().optional(),
    elapsedMs: z.number().optional(),
    deltaTypes: z.array(z.string()).optional(),
    omitted: z
      .object({
        totals: z.record(z.string(), z.number()).optional(),
        mostPerRow: z.number().optional(),
        callers: z.literal(true).optional(),
      })
      .optional(),
    isLeakCheck: z.boolean().optional(),
    program: z.string().optional(),
    buildId: z.string().optional(),
    goVersion: z.string().optional(),
    source: z.string().optional(),
    run: z.string().optional(),
    warnings: z.array(z.string()).optional(),
  } satisfies Record<Exclude<keyof SnapshotInfo, 'capturedAt'>, z.ZodType>),
  stacks: indexes,
  traits: indexes,
  values: z.array(numbers(Number.isFinite)),
  goroutines: z
    .object({ ids: indexes, parentIds: indexes, waitMinutes: indexes, samples: indexes })
    .optional(),
  detail: z.union([captureSchema, traceSchema]).optional(),
});

export const bundleRecord = z.discriminatedUnion('record', [
  partRecord,
  tablesRecord,
  snapshotRecord,
  z.object({ record: z.literal('end') }),
]);

export type BundleHeader = z.infer<typeof headerRecord>;
export type BundleRecord = z.infer<typeof bundleRecord>;
export type SnapshotRecord = z.infer<typeof snapshotRecord>;
export const snapshotInfo = snapshotRecord.shape.info;
