export const STATUSES = ['open', 'fixed', 'closed'] as const;
export type InvestigationStatus = (typeof STATUSES)[number];
