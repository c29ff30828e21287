import { z } from 'zod';
import { findingSchema, trendPointSchema, unitSchema } from '@/lib/model/schemas/finding';
import { reportSchema } from '@/lib/model/schemas/report';
import { serviceJsonSchema } from '@/lib/views/schemas/service';

export const reportOutlineSchema = reportSchema
  .pick({ verdict: true, headline: true, timeToLimit: true })
  .extend({
    findingCount: z.int(),
    finding: findingSchema
      .pick({ key: true, kind: true, site: true, pattern: true, ratePerHour: true, unit: true })
      .nullable()
      .describe('The most important one'),
  })
  .meta({ id: 'ReportOutline' });

export const trendLineSchema = z
  .object({ label: z.string(), unit: unitSchema, points: z.array(trendPointSchema) })
  .meta({ id: 'TrendLine' });

export const serviceOverviewSchema = serviceJsonSchema
  .pick({ name: true, snapshots: true, from: true, to: true })
  .extend({
    instances: z.int(),
    report: reportOutlineSchema.nullable().describe('Null until the service has been judged'),
    trend: trendLineSchema.nullable(),
    targets: z.object({
      total: z.int(),
      up: z.int(),
      down: z.int(),
      lastError: z.string().nullable(),
    }),
  })
  .meta({ id: 'ServiceOverview', description: 'A service as the list shows it' });

export const findingRecordSchema = z
  .object({
    expected: z.boolean(),
    firstSeenAt: z.iso.datetime(),
    lastSeenAt: z.iso.datetime(),
    finding: findingSchema.describe('As it was when last seen'),
  })
  .meta({ id: 'FindingRecord' });
