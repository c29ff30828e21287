import { z } from 'zod';
import { frameSchema as frame } from '@/lib/profile/schemas/frame';
import {
  collectionsSchema,
  heapSchema,
  lifetimesSchema,
  SITE_KINDS,
  totalsSchema,
  WAKERS,
} from '@/lib/trace/schema';

const row = z.object({
  key: z.number().describe('Its place among the sites of this trace'),
  kind: z.enum(SITE_KINDS),
  entry: frame.nullable().describe('The function that they run'),
  creator: frame.nullable().describe('The go statement'),
  via: frame.nullable().describe('What tells it from other rows with the same go statement'),
  started: z.number(),
  ended: z.number(),
  alive: z.number(),
  lifetimes: lifetimesSchema.nullable(),
  survivors: z
    .object({ state: z.string(), frame: frame.nullable(), count: z.number() })
    .nullable()
    .describe('The largest group of those that are still alive'),
  lastWake: z.object({ by: z.enum(WAKERS), frame: frame.nullable() }).nullable(),
  verdict: z.enum(['leak', 'suspect']).nullable(),
});

const chosen = row.extend({
  grounds: z.array(z.string()).describe('Why it is a finding, or why its many survivors are none'),
  findingKey: z.string().nullable(),
  stack: z.array(frame).describe('The creation stack, from the go statement outwards'),
  groups: z.array(
    z.object({
      state: z.string(),
      count: z.number(),
      longestWaitMs: z.number(),
      stack: z.array(frame),
      site: frame.nullable(),
    }),
  ),
  wakes: z.number(),
  lastWakeMs: z.number().nullable(),
  wakerStack: z.array(frame),
});

export const traceViewSchema = z.object({
  durationMs: z.number(),
  totals: totalsSchema,
  verdict: z.enum(['leak', 'suspect']).nullable().describe('From this trace alone'),
  headline: z.string(),
  rows: z.array(row),
  rowCount: z.number(),
  sitesLeftOut: z.number().describe('Small sites that the stored summary has no row for'),
  chosen: chosen.nullable(),
  timesMs: z.array(z.number()).describe('From the start of the trace'),
  live: z.array(z.number()),
  series: z.array(z.object({ key: z.number(), label: z.string(), live: z.array(z.number()) })),
  heap: heapSchema,
  collections: collectionsSchema,
});

export type TraceView = z.infer<typeof traceViewSchema>;
export type TraceViewRow = z.infer<typeof row>;
export type ChosenSite = z.infer<typeof chosen>;
