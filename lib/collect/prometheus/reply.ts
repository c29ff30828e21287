import { z } from 'zod';
import { asBuffer } from '@/lib/formats/bytes';
import { toLabel } from '../names';
import { UserError } from '@/lib/util/errors';

export type SeriesLabels = Record<string, string | undefined>;

/** One series of a reply: its finite values, by the time of the step in milliseconds. */
export interface StepSeries {
  labels: SeriesLabels;
  values: Map<number, number>;
}

const LONGEST_QUOTE = 300;

/** Remarks on the query's style. Any other warning means that data may be missing. */
const HARMLESS_WARNING = /^PromQL info:/;

const failure = z.object({ status: z.literal('error'), error: z.string() });
const success = z.object({
  status: z.literal('success'),
  warnings: z.array(z.string()).nullish(),
  /** VictoriaMetrics' way to say it. */
  isPartial: z.boolean().optional(),
  data: z.object({
    resultType: z.literal('matrix'),
    result: z
      .array(
        z.object({
          metric: z.record(z.string(), z.string()),
          // Points are checked as they are read, which is many times faster.
          values: z.custom<unknown[]>(Array.isArray).default([]),
        }),
      )
      .nullable(),
  }),
});

function parseJson(body: Uint8Array): unknown {
  try {
    return JSON.parse(asBuffer(body).toString());
  } catch {
    return undefined;
  }
}

function quoted(text: string): string {
  return toLabel(text.slice(0, LONGEST_QUOTE), LONGEST_QUOTE);
}

/** Prometheus' own words for a failure. What any other kind of server sends is never quoted. */
export function errorIn(body: Uint8Array): string | undefined {
  const { data } = failure.safeParse(parseJson(body));
  return data && quoted(data.error);
}

function unreadable(): UserError {
  return new UserError(
    'target_failed',
    'The reply did not come from the Prometheus query API. Check the URL and its path, and whether a sign-in page is in the way.',
  );
}

/** Throws for a reply that is partial or garbled, so that no part of it is taken for the whole. */
export function readMatrix(body: Uint8Array): StepSeries[] {
  const { data: reply } = success.safeParse(parseJson(body));
  if (!reply) throw unreadable();
  const warning = reply.warnings?.find((text) => !HARMLESS_WARNING.test(text));
  if (warning !== undefined || reply.isPartial) {
    const said = warning ? `: "${quoted(warning)}"` : '';
    throw new UserError('target_failed', `The reply is partial, so it was not used${said}.`);
  }
  return (reply.data.result ?? []).map(({ metric, values }) => ({
    labels: metric,
    values: finitePoints(values),
  }));
}

function finitePoints(points: unknown[]): Map<number, number> {
  const values = new Map<number, number>();
  for (const point of points) {
    const [seconds, text]: unknown[] = Array.isArray(point) ? point : [];
    if (typeof seconds !== 'number' || typeof text !== 'string') throw unreadable();
    const value = text === '' ? NaN : Number(text);
    if (Number.isFinite(value)) values.set(Math.round(seconds * 1000), value);
    else if (!/^(NaN|[+-]?Inf)$/.test(text)) throw unreadable();
  }
  return values;
}
