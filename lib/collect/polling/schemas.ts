import { z } from 'zod';
import { totalsSchema } from '@/lib/profile/schemas/snapshot';
import { FIGURE_SOURCES } from './fetch-poll';
import { pollOptionsSchema } from './options';

/** As they are stored. Discovery gives some of them, in forms that a request may not. */
export const shownOptionsSchema = pollOptionsSchema.extend({
  version: z.string().optional().describe("In place of the one in the process's build info"),
  metricsUrl: z.string().optional(),
  tlsServerName: z.string().optional(),
});

export const targetJsonSchema = shownOptionsSchema
  .extend({
    id: z.string(),
    service: z.string(),
    url: z.string(),
    instance: z.string(),
    intervalSeconds: z.number(),
    address: z.string().optional().describe("The one address of the URL's host that it stands for"),
    namespace: z.string().optional().describe('Of a pod'),
    containerLimitBytes: z.number().optional().describe("The memory limit in a pod's spec"),
    hasCredentials: z.boolean(),
    discoveryId: z.string().nullable().describe('Null for one that a person added'),
    state: z.enum(['up', 'down', 'pending', 'paused']),
    lastError: z.string().nullable().describe('Why it is down, or what its last poll lacked'),
    lastPollAt: z.iso.datetime().nullable(),
    lastSuccessAt: z.iso.datetime().nullable(),
    firstFailureAt: z.iso.datetime().nullable(),
    nextPollAt: z.iso.datetime().nullable(),
    durationMs: z.number().nullable(),
    figures: z
      .enum([...FIGURE_SOURCES, 'none'])
      .nullable()
      .describe('Where its process and runtime figures come from'),
    runningVersion: z.string().nullable(),
    diagnostic: z.object({ intervalSeconds: z.number(), endsAt: z.iso.datetime() }).nullable(),
  })
  .meta({
    id: 'Target',
    description: 'A process that is polled. Of its credentials, it says only whether there are any',
  });

export const probeResultSchema = z
  .discriminatedUnion('ok', [
    z.object({
      ok: z.literal(false),
      reason: z.enum([
        'forbidden',
        'not-allowed',
        'bad-url',
        'dns',
        'refused',
        'unreachable',
        'timeout',
        'tls',
        'closed',
        'not-http',
        'proxy',
        'redirect',
        'too-large',
        'status',
        'unreadable',
      ]),
      message: z.string(),
    }),
    z.object({
      ok: z.literal(true),
      pprofUrl: z.string(),
      totals: z
        .partialRecord(z.string(), totalsSchema)
        .describe('By kind, for each kind that a poll brings'),
      figures: z.enum([...FIGURE_SOURCES, 'none']),
      program: z.string().optional(),
      version: z.string().optional(),
      goVersion: z.string().optional(),
      problems: z.array(z.string()),
    }),
  ])
  .meta({ id: 'Probe' });

export const pollSummarySchema = z.object({
  problems: z.array(z.string()),
  version: z.string().optional(),
});
