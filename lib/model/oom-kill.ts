import type { Kind } from '@/lib/profile/model';

export interface OomKillJson {
  id: string;
  instance: string;
  /** It happened between these two times. They are equal where the time is known. */
  earliestAt: string;
  killedAt: string;
  /** When the run that it ended began. */
  startedAt: string | null;
  version: string;
  limitBytes: number | null;
  source: string;
  /** Those that are kept from expiring, oldest first. */
  snapshots: { id: string; kind: Kind; capturedAt: string }[];
}

export interface OomKillsJson {
  /** Newest first. */
  kills: OomKillJson[];
  total: number;
}
