export const FINDING_KINDS = ['heap', 'goroutine', 'native'] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];
