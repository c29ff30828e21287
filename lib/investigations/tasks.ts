import { task } from '@/lib/platform/task';
import { addView } from '@/lib/store/investigations';
import { importBundle } from './bundle-import';
import { writeBundle } from './bundle-write';
import { createInvestigation } from './create';
import type { NewInvestigationFields, NewViewFields } from './fields';
import { freezeView } from './freeze';
import { investigationMarkdown } from './markdown';
import { withSavedSource } from './save-source';

export const investigationTasks = {
  // Saving a page of findings judges its range, whose digests the analysis thread holds.
  createInvestigation: task('analysis', (context, input: NewInvestigationFields) =>
    createInvestigation(context.store, input, (view) => withSavedSource(context, view)),
  ),
  addView: task('analysis', async (context, { id, view }: { id: string; view: NewViewFields }) => {
    const frozen = await freezeView(context.store, view, Date.now());
    return addView(context.store, id, await withSavedSource(context, frozen));
  }),
  investigationMarkdown: task('view', investigationMarkdown),
  exportBundle: task('upload', ({ store }, id: string) => writeBundle(store, id)),
  importBundle: task('upload', importBundle),
};
