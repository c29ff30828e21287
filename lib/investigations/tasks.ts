import { task } from '@/lib/platform/task';
import { addView } from '@/lib/store/investigations';
import { importBundle } from './bundle-import';
import { writeBundle } from './bundle-write';
import { createInvestigation } from './create';
import type { NewInvestigationFields, NewViewFields } from './fields';
import { freezeView } from './freeze';
import { investigationMarkdown } from './markdown';

export const investigationTasks = {
  createInvestigation: task('view', ({ store }, input: NewInvestigationFields) =>
    createInvestigation(store, input),
  ),
  addView: task('view', async ({ store }, { id, view }: { id: string; view: NewViewFields }) =>
    addView(store, id, await freezeView(store, view, Date.now())),
  ),
  investigationMarkdown: task('view', investigationMarkdown),
  exportBundle: task('upload', ({ store }, id: string) => writeBundle(store, id)),
  importBundle: task('upload', importBundle),
};
