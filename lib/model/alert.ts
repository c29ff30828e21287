import type { z } from 'zod';
import type { RuleType, Severity } from './rule';
import type { alertEventSchema, alertStatusSchema, detailsSchema } from './schemas/alert-details';

export type AlertStatus = z.infer<typeof alertStatusSchema>;

export const RESOLUTIONS = {
  fixed: 'The fix worked: a later run has been watched long enough, and does not leak.',
  expected: 'The finding was marked expected.',
  recovered: 'New data no longer shows the problem.',
  gone: 'No data has arrived for a day, so Leakscope cannot tell whether the problem was fixed.',
  'rule-changed': 'The alert rule was changed, turned off or removed.',
  deleted: 'The service was deleted.',
};
export type Resolution = keyof typeof RESOLUTIONS;

export type Details = z.infer<typeof detailsSchema>;

export const NO_FINDING = {
  kind: null,
  site: null,
  pattern: null,
  fix: null,
  ratePerHour: null,
  unit: null,
  timeToLimit: null,
  beforeSnapshotId: null,
  afterSnapshotId: null,
} as const;

export const MOST_INSTANCES = 50;

/** One cause in one service, from its first sighting to its end. */
export interface Alert {
  id: string;
  serviceId: string;
  /** The service's name when the alert opened. Labels keep it through a rename. */
  openedAs: string;
  ruleId: string;
  ruleType: RuleType;
  /** The cause, which for a leak is a finding's key. */
  key: string;
  /** Every key that has been part of the cause. */
  keys: string[];
  status: AlertStatus;
  /** It never falls: a restart moves the limit away, and mends nothing. */
  severity: Severity;
  details: Details;
  openedAt: number;
  firedAt: number | null;
  escalatedAt: number | null;
  resolvedAt: number | null;
  resolution: Resolution | null;
  /** The time of the newest data that it was judged on. */
  dataAt: number;
  /** How much data has passed since the cause was last certain, and since it last showed at all. */
  doubtfulMs: number;
  absentMs: number;
  /** How much data must pass without its cause, where that is longer than the rule's own time. */
  quietMs?: number;
  fixedSince: number | null;
  /** How often in a row the cause has come back within a day of resolving. */
  relapses: number;
  /** The severity that each channel last heard of, by channel id. */
  told: Record<string, Severity>;
}

/** What the data says of one cause. A cause that it does not show has no signal. */
export interface Signal {
  key: string;
  related: string[];
  /**
   * `growing` is a leak that needs no action yet, and `near` a doubtful one. Neither fires an
   * alert. The first keeps one firing for as long as it lasts, and the second for a day.
   */
  level: 'breach' | 'growing' | 'near' | 'fixed' | 'expected';
  severity: Severity;
  details: Details;
  /** How long after its first sighting it may fire. */
  holdMs: number;
  quietMs?: number;
  /** The time of the newest data that shows it. */
  evidenceAt: number;
}

/** One rule's view of a service. */
export interface RuleObservation {
  ruleId: string;
  ruleType: RuleType;
  signals: Signal[];
  /** The time of the newest data. Null when there is none. */
  dataAt: number | null;
  /** Whether there is enough data for a missing signal to mean anything. */
  isConclusive: boolean;
  /** How long a fix must stand. */
  settleMs: number;
  /** How much data must pass without the cause. */
  quietMs: number;
  /** A longer step between two observations is a gap in the data, and counts as this much. */
  longestStepMs: number;
  /** Set where a rule has one cause only. An alert on another is from before the rule changed. */
  onlyKey?: string;
}

export interface Silence {
  id: string;
  serviceId: string;
  /** Null for all of the service's alerts. */
  key: string | null;
  title: string;
  reason: string;
  createdBy: string;
  createdAt: number;
  expiresAt: number;
}

/** A channel without its URL and credentials. */
export interface Channel {
  id: string;
  name: string;
  /** The id of a channel type, such as `slack`. */
  type: string;
  minSeverity: Severity;
  /** Names in which `*` stands for anything. Empty for all services. */
  services: string[];
  lastAttemptAt: number | null;
  /** Null when the last attempt succeeded. */
  lastError: string | null;
}

export type AlertEvent = z.infer<typeof alertEventSchema>;
