import type { z } from 'zod';
import type { investigationSchema, savedViewSchema } from './schemas/investigation';

export { STATUSES, type InvestigationStatus } from './investigation-status';

export type SavedView = z.infer<typeof savedViewSchema>;
export type Investigation = z.infer<typeof investigationSchema>;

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
