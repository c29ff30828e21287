export const STATUSES = ['open', 'fixed', 'closed'] as const;
export type InvestigationStatus = (typeof STATUSES)[number];

export interface SavedView {
  id: string;
  title: string;
  /** Markdown. */
  note: string;
  /** A path and query within the dashboard. Its times are absolute. */
  path: string;
  /** What it shows, base before target, as `formatSelection` writes them. */
  selections: string[];
  /** How many snapshots it keeps from expiring. */
  pinned: number;
}

export interface Investigation {
  id: string;
  title: string;
  /** Markdown. */
  notes: string;
  status: InvestigationStatus;
  revision: number;
  createdAt: string;
  updatedAt: string;
  /** Leakscope opened it and nobody has touched it, so it goes when its alert does, or in time. */
  isTemporary: boolean;
  views: SavedView[];
}

export interface InvestigationEdit extends Partial<
  Pick<Investigation, 'title' | 'notes' | 'status'>
> {
  /** The revision that the editor saw. */
  revision: number;
  /** The views to keep, in order. Any other is removed. */
  views?: { id: string; title?: string; note?: string }[];
}

/** The parameter that tells a page which saved view it is showing. */
export const SAVED_PARAM = 'saved';

export function savedViewLink(investigationId: string, view: SavedView): string {
  const separator = view.path.includes('?') ? '&' : '?';
  return `${view.path}${separator}${SAVED_PARAM}=${investigationId}.${view.id}`;
}
