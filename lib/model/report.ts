/** What the detector says. Everything here is plain JSON, with times in ISO 8601. */
import type { z } from 'zod';
import type { Frame } from '@/lib/profile/model';
import type {
  fixReportSchema,
  fixResultSchema,
  fixStatusSchema,
  noteSchema,
  processGrowthSchema,
  reportSchema,
  runSummarySchema,
  topSitesSchema,
  verdictSchema,
} from './schemas/report';
import type {
  consequenceSchema,
  findingSchema,
  relatedSiteSchema,
  timeToLimitSchema,
  trendPointSchema,
  unitSchema,
} from './schemas/finding';

export { FINDING_KINDS, type FindingKind } from './finding-kinds';

export type Verdict = z.infer<typeof verdictSchema>;
export type Unit = z.infer<typeof unitSchema>;

/** Whether a key is that of growth with no site. */
export function isProcessKey(key: string): boolean {
  return key.endsWith('-process');
}

export type TrendPoint = z.infer<typeof trendPointSchema>;
export type RelatedSite = z.infer<typeof relatedSiteSchema>;
export type TimeToLimit = z.infer<typeof timeToLimitSchema>;
export type Consequence = z.infer<typeof consequenceSchema>;
export type ProcessGrowth = z.infer<typeof processGrowthSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type RunSummary = z.infer<typeof runSummarySchema>;
export type Note = z.infer<typeof noteSchema>;
export type Report = z.infer<typeof reportSchema>;
export type FixStatus = z.infer<typeof fixStatusSchema>;
export type FixResult = z.infer<typeof fixResultSchema>;
export type FixReport = z.infer<typeof fixReportSchema>;
export type TopSites = z.infer<typeof topSitesSchema>;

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
