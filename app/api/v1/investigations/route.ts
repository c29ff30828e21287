import { z } from 'zod';
import { newInvestigationFields } from '@/lib/investigations/fields';
import { readsOfView } from '@/lib/investigations/reads';
import { STATUSES, type Investigation } from '@/lib/model/investigation';
import { investigationSchema } from '@/lib/model/schemas/investigation';
import { route } from '@/lib/platform/route';
import { listInvestigations } from '@/lib/store/investigations';

const LISTED = 200;

function textOf({ title, notes, views }: Investigation): string {
  const ofViews = views.flatMap((view) => [view.title, view.note, view.path]);
  return [title, notes, ...ofViews].join('\n').toLowerCase();
}

export const GET = route(
  {
    summary: 'List investigations, most recently changed first',
    access: 'member',
    query: z.object({
      search: z.string().max(200).default('').describe('Words that must all occur in it'),
      status: z.enum(STATUSES).optional(),
    }),
    reply: z.object({
      investigations: z.array(investigationSchema),
      count: z.int().describe('How many match, listed or not'),
    }),
  },
  async ({ app, query }) => {
    const words = query.search.toLowerCase().split(/\s+/);
    const found = (await listInvestigations(app.store, query.status)).filter((investigation) => {
      const text = textOf(investigation);
      return words.every((word) => text.includes(word));
    });
    return { investigations: found.slice(0, LISTED), count: found.length };
  },
);

export const POST = route(
  {
    summary: 'Save views as an investigation, freezing their times and pinning their snapshots',
    access: 'member',
    body: newInvestigationFields,
    status: 201,
    reply: investigationSchema,
    reads: ({ body }) => body.views.flatMap(readsOfView),
  },
  ({ app, body }) => app.run('createInvestigation', body),
);
