import type { FindingKind } from '@/lib/model/report';
import type { Frame } from '@/lib/profile/model';
import type { Digest } from '../input/digest';
import type { Stream } from '../input/runs';
import type { StackGain } from '../input/stack-gains';
import { SIZE } from '../thresholds';
import type { Series } from '../trend/series';
import { doubted, type Doubt, type Growth, type Scale, type Trend } from '../trend/trend';

/** One site, or one figure of the process, in one run. */
export interface RunTrend {
  stream: Stream;
  series: Series;
  trend: Trend;
}

/** All that is known against one site. A finding is made of one or more of these. */
export interface Evidence {
  key: string;
  kind: FindingKind;
  verdict: 'leak' | 'suspect';
  /** The frame that is tracked. Null for growth that has no site. */
  frame: Frame | null;
  scale: Scale;
  /** One for each run. */
  runs: RunTrend[];
  affected: RunTrend[];
  worst: RunTrend;
  /** The worst run's growth. Null where the evidence is a single snapshot. */
  growth: Growth | null;
  amount: number;
  /** Largest gain first, and losses last. */
  stacks: StackGain[];
  /** Grounds other than growth, a sentence each. */
  grounds: string[];
  /** Whether a source is counted in it. Absent for an exact figure of the process. */
  includes?: (source: number) => boolean;
  /** Set where the site is a caller: the lines beneath it that gained most. */
  parts?: EvidencePart[];
  /** The Go runtime has marked these goroutines as leaked. */
  isProved?: true;
  /** Its runs were held against each other over days, so none is to be judged again alone. */
  isOverDays?: boolean;
  /** Set where one snapshot shows it, with no trend. */
  standing?: StandingEvidence;
  /** What grows, where that only stands in for the heap. */
  subject?: string;
  /** Gives the same level in other runs, whose lines may have moved. */
  follow: (streams: Stream[]) => Series[];
}

export interface StandingEvidence {
  /** How things stand, how they changed over one profile's interval, or what a test left behind. */
  basis: 'state' | 'change' | 'test';
  digest: Digest;
  /** The snapshot that it stands out from. */
  base?: Digest;
}

export interface EvidencePart {
  key: string;
  frame: Frame;
  gain: number;
}

/** A site that grew for real and is not a finding. */
export interface Settled {
  kind: FindingKind;
  site: number;
  frame: Frame;
  instance: string;
  gain: number;
  cause: 'levelled' | 'load';
}

export function inBytes(kind: FindingKind, amount: number): number {
  return kind === 'goroutine' ? amount * SIZE.goroutineBytes : amount;
}

export function asSuspect(evidence: Evidence, doubt: Doubt): Evidence {
  const growth = evidence.growth && doubted(evidence.growth, doubt);
  return { ...evidence, verdict: 'suspect', growth };
}
