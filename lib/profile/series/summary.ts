import type { z } from 'zod';
import type { Kind, SnapshotInfo, Totals } from '../model';
import type { arrivalMethodSchema, snapshotJsonSchema } from '../schemas/snapshot';

export type ArrivalMethod = z.infer<typeof arrivalMethodSchema>;

/** A stored snapshot without its samples. */
export interface SnapshotSummary extends SnapshotInfo {
  id: string;
  serviceId: string;
  /** Empty when the sender named none. So is `version`. */
  instance: string;
  version: string;
  capturedAt: number;
  /** Where `capturedAt` came from. */
  timeSource: string;
  origin: ArrivalMethod;
  fileName: string | null;
  totals: Totals;
}

export type SnapshotJson = z.infer<typeof snapshotJsonSchema>;

export function snapshotJson(summary: SnapshotSummary, service: string): SnapshotJson {
  const { id, kind, capturedAt, totals, serviceId: _, ...rest } = summary;
  return { id, kind, capturedAt: new Date(capturedAt).toISOString(), totals, service, ...rest };
}

export interface SeriesExtent {
  instance: string;
  kind: Kind;
  version: string;
  firstAt: number;
  lastAt: number;
  count: number;
}
