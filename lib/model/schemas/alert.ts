import { z } from 'zod';
import { RESOLUTIONS, type Resolution } from '../alert';
import { RULE_TYPES, SEVERITIES } from '../rule';
import { alertEventSchema, alertStatusSchema, detailsSchema } from './alert-details';

export const alertJsonSchema = detailsSchema
  .extend({
    id: z.string(),
    ruleId: z.string(),
    ruleType: z.enum(RULE_TYPES),
    key: z.string().describe("The cause, which for a leak is a finding's key"),
    status: alertStatusSchema,
    severity: z
      .enum(SEVERITIES)
      .describe('It never falls: a restart moves the limit away, and mends nothing'),
    resolution: z.enum(Object.keys(RESOLUTIONS) as Resolution[]).nullable(),
    service: z.string(),
    openedAt: z.iso.datetime(),
    firedAt: z.iso.datetime().nullable(),
    escalatedAt: z.iso.datetime().nullable(),
    resolvedAt: z.iso.datetime().nullable(),
    dataAt: z.iso.datetime().describe('The time of the newest data that it was judged on'),
    resolutionText: z.string().nullable().describe('`resolution` as a sentence'),
    silencedUntil: z.iso.datetime().nullable(),
    investigationId: z.string().nullable().describe('Null until it fires'),
    links: z.object({
      service: z.string(),
      finding: z.string().nullable(),
      investigation: z.string().nullable(),
    }),
  })
  .meta({ id: 'Alert' });

export const silenceJsonSchema = z
  .object({
    id: z.string(),
    key: z.string().nullable().describe("Null for all of the service's alerts"),
    title: z.string(),
    reason: z.string(),
    createdBy: z.string(),
    service: z.string(),
    createdAt: z.iso.datetime(),
    expiresAt: z.iso.datetime(),
  })
  .meta({ id: 'Silence' });

export const channelJsonSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    type: z.string().describe('The id of a channel type, such as `slack`'),
    minSeverity: z.enum(SEVERITIES),
    services: z
      .array(z.string())
      .describe('Names in which `*` stands for anything. Empty for all services'),
    lastError: z.string().nullable().describe('Null when the last attempt succeeded'),
    lastAttemptAt: z.iso.datetime().nullable(),
  })
  .meta({ id: 'Channel' });

export const deliveryJsonSchema = z
  .object({
    id: z.string(),
    status: z.enum(['pending', 'sent', 'failed']),
    channelId: z.string(),
    channel: z.string(),
    alertId: z.string(),
    service: z.string(),
    title: z.string(),
    event: z.enum([...alertEventSchema.options, 'test']),
    attempts: z.int(),
    createdAt: z.iso.datetime(),
    lastAttemptAt: z.iso.datetime().nullable(),
    nextAttemptAt: z.iso.datetime().nullable(),
    lastError: z.string().nullable(),
  })
  .meta({ id: 'Delivery' });

export const savedChannelSchema = channelJsonSchema.extend({
  warnings: z.array(z.string()).optional(),
});
