/** What the detector says. Everything here is plain JSON, with times in ISO 8601. */
import type { Frame } from '@/lib/profile/model';
import type { CodeOrigin } from '@/lib/profile/origin';
import type { Diagnosis } from '@/lib/advice';
import type { MemoryBreakdown } from '@/lib/profile/memory-breakdown';
import type { CodeFact } from './code';
import type { FindingHolder } from './finding-holder';
import type { FindingSources } from './source';

export type Verdict = 'leak' | 'suspect' | 'healthy' | 'insufficient-data';
export const FINDING_KINDS = ['heap', 'goroutine', 'native'] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];
export type Unit = 'bytes' | 'goroutines';

/** Whether a key is that of growth with no site. */
export function isProcessKey(key: string): boolean {
  return key.endsWith('-process');
}

export interface TimeRange {
  from: string;
  to: string;
}

export interface TrendPoint {
  at: string;
  value: number;
  /** Set on the first point of a new run. */
  restart?: true;
}

/** Another site that grows for the same cause as its finding. */
export interface RelatedSite {
  /** The key that it would have as a finding of its own. */
  key: string;
  kind: FindingKind;
  site: Frame | null;
  unit: Unit;
  ratePerHour: number | null;
  amount: number;
  /** Why it belongs here, as in "heap that these goroutines hold". */
  relation: string;
}

/** Hours count from `from`, the instance's newest snapshot. */
export interface TimeToLimit {
  from: string;
  instance: string;
  limitBytes: number;
  limitSource: 'service' | 'cgroup' | 'GOMEMLIMIT';
  usedBytes: number;
  hours: number;
  earliestHours: number;
  latestHours: number;
  /** What the figures rest on, as a sentence. */
  basis: string;
}

/** Why someone must act on a leak. The default alert rule fires on it. */
export interface Consequence {
  reason: 'limit' | 'lasting' | 'proved' | 'earlier-runs';
  text: string;
}

/** One instance's growth of one kind. The shares add up to 1. */
export interface ProcessGrowth {
  kind: FindingKind;
  instance: string;
  unit: Unit;
  ratePerHour: number;
  /** By the key of a finding, expected ones included. */
  explained: { key: string; share: number }[];
  unexplainedShare: number;
}

export interface Finding extends Diagnosis, FindingSources {
  /** Its identity over time, safe in a URL. It holds no line number, so it survives a release. */
  key: string;
  /** Other keys that this finding has had, or would have had. Absent in older stored findings. */
  formerKeys?: string[];
  verdict: 'leak' | 'suspect';
  kind: FindingKind;
  /** Null when only process figures show the growth. */
  site: Frame | null;
  /** Set on a heap finding where a capture shows what keeps its memory alive. */
  holder?: FindingHolder;
  /** Set where an execution trace shows it. `site` is the key of its row in that trace. */
  trace?: { snapshotId: string; site: number };
  /** What the source shows about the cause. */
  code?: CodeFact[];
  /** One sentence: what grows, where and how fast. */
  summary: string;
  /** In `unit`, for one affected instance. Null when there is no time to measure it over. */
  ratePerHour: number | null;
  unit: Unit;
  /** From 0 to 1: how much of the process's growth of this kind it explains, with its `related`. */
  share?: number | null;
  /** Null while the growth does not matter yet. */
  consequence?: Consequence | null;
  /** The grounds for the verdict, a sentence each. */
  reasons: string[];
  /** What to capture to confirm it or to learn more, a sentence each. */
  nextSteps: string[];
  /** When growth began. Null without a trend. */
  startedAt: string | null;
  /** True when it was already growing at the first snapshot, and so may be older. */
  startedBeforeWindow: boolean;
  /** The newest snapshot that shows it. Null when the file does not say when it was taken. */
  lastSeenAt?: string | null;
  /** In `unit`: what has piled up so far, in the run that `instance` names. */
  amount: number;
  /** The worst instance. `amount`, `trend` and the snapshot ids are its. */
  instance: string;
  /** "7 of 8 instances" is `affected.length` of `total`. */
  instances: { affected: string[]; total: number };
  /** The site's level over the window: at most 120 points, which keep peaks and floors. */
  trend: TrendPoint[];
  /** The stack that grew most, leaf first. */
  stack: Frame[];
  origin: CodeOrigin | null;
  /** These three are set where the site is in a dependency. */
  module?: string;
  moduleVersion?: string;
  ownCaller?: Frame;
  /** Goroutines: what they wait for, and the `go` statement, where known. */
  state?: string;
  creator?: Frame;
  /** The versions of the service in which it was seen. */
  versions: string[];
  /** For links to the standard library's source. */
  goVersion?: string;
  timeToLimit: TimeToLimit | null;
  /** Snapshots of one kind and run to compare: as it began, and the newest. */
  beforeSnapshotId: string | null;
  afterSnapshotId: string | null;
  related: RelatedSite[];
}

export interface RunSummary extends TimeRange {
  instance: string;
  version: string | null;
  snapshots: number;
  /** How its start was seen, as in "the allocation counter fell". Null for an instance's first. */
  restart: string | null;
}

/** Something worth knowing that is not a finding. */
export interface Note {
  topic:
    | 'holders'
    | 'killed'
    | 'largest'
    | 'resident'
    | 'gc-pause'
    | 'gc-cpu'
    | 'mutex-contention'
    | 'unreturned-memory'
    | 'mapped-files'
    | 'levelled-off'
    | 'longer-view'
    | 'restarts';
  severity: 'info' | 'warning';
  text: string;
  instance?: string;
  site?: Frame;
}

export interface Report {
  verdict: Verdict;
  /** The verdict as one sentence. */
  headline: string;
  /** Most important first. */
  findings: Finding[];
  /** Findings that are marked expected. They do not count towards the verdict. */
  expected: Finding[];
  /** Leaks of earlier runs that later runs have been watched long enough not to have. */
  resolved: Finding[];
  /** How the findings account for the process's growth. Absent in older stored reports. */
  growth?: ProcessGrowth[];
  /** What was examined, and why it is not enough where it is not. */
  reasons: string[];
  nextSteps: string[];
  notes: Note[];
  window: TimeRange | null;
  snapshots: number;
  instances: string[];
  runs: RunSummary[];
  /** The newest breakdown of the instance that uses most. Null without runtime figures. */
  memory: (MemoryBreakdown & { instance: string; at: string }) | null;
  /** For all findings together, on the instance that gets there first. */
  timeToLimit: TimeToLimit | null;
}

export type FixStatus = 'fixed' | 'still-leaking' | 'new' | 'too-early';

export interface FixResult {
  status: FixStatus;
  /** From the later range when it leaks there, else from the earlier one. */
  finding: Finding;
  beforeRatePerHour: number | null;
  afterRatePerHour: number | null;
  reason: string;
}

export interface FixReport {
  /** The worst of the results, or `no-leak` when there are none. */
  status: FixStatus | 'no-leak';
  headline: string;
  results: FixResult[];
  before: Report;
  after: Report;
}

/** The largest and fastest-growing sites over time, summed over instances. */
export interface TopSites {
  kind: FindingKind;
  unit: Unit;
  times: string[];
  /** `key` is the key that a finding at this site has. Values are null where there is a gap. */
  sites: { key: string; site: Frame; values: (number | null)[] }[];
  other: (number | null)[];
}

/** What the default alert rule would have done with a recording. */
export interface AlertReplay {
  /** How many times the recording was judged. */
  verdicts: number;
  /** Oldest first. An alert that fires with no site takes the first one that is found. */
  alerts: {
    firedAt: string;
    /** Null while it is still firing. */
    resolvedAt: string | null;
    site: Frame | null;
    key: string;
    /** The highest that it reached. */
    severity: 'warning' | 'critical';
    summary: string;
    /** Why it fired, in the figures of that moment. */
    consequence: string | null;
  }[];
}
