import { z } from 'zod';
import type { App } from '@/lib/platform/app';
import type { PrometheusSource } from '@/lib/store/prometheus/sources';
import { savedCredentials } from './edit';
import { memoryOf } from './read';

/** A target that is scraped at all is scraped within Prometheus' look-back of five minutes. */
const SILENT_AFTER_MS = 10 * 60_000;

export const sourceJsonSchema = z.object({
  url: z.string(),
  selector: z.string(),
  instanceLabel: z.string(),
  tenant: z.string(),
  hasCredentials: z.boolean(),
  state: z.enum(['backfilling', 'following', 'no-match', 'failing']),
  progress: z.number().describe('The share of the history that has been read, from 0 to 1'),
  readUntil: z.string(),
  lastMatchAt: z.string().nullable(),
  lastSuccessAt: z.string().nullable(),
  lastError: z.string().nullable(),
  nextReadAt: z.string(),
});

export type PrometheusSourceJson = z.output<typeof sourceJsonSchema>;

export function sourceJson(app: App, source: PrometheusSource): PrometheusSourceJson {
  const now = Date.now();
  const { tenant = '', ...credentials } = savedCredentials(app, source, true);
  const { url, selector, instanceLabel, readFrom, readUntil, lastSuccessAt, lastError } = source;
  const { hasCaughtUp, lastFoundAt = 0 } = memoryOf(source);
  const isSilent = (lastSuccessAt ?? now) - lastFoundAt > SILENT_AFTER_MS;
  const working = !hasCaughtUp ? 'backfilling' : isSilent ? 'no-match' : 'following';
  const iso = (time: number): string => new Date(time).toISOString();
  return {
    url,
    selector,
    instanceLabel,
    tenant,
    hasCredentials: Object.keys(credentials).length > 0,
    state: lastError ? 'failing' : working,
    progress: hasCaughtUp ? 1 : (readUntil - readFrom) / (now - readFrom),
    readUntil: iso(readUntil),
    lastMatchAt: lastFoundAt ? iso(lastFoundAt) : null,
    lastSuccessAt: lastSuccessAt ? iso(lastSuccessAt) : null,
    lastError,
    nextReadAt: iso(Math.max(now, source.nextReadAt)),
  };
}
