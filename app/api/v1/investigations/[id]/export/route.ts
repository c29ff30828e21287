import { z } from 'zod';
import { sharedBy } from '@/lib/platform/access/caller';
import { idParams } from '@/lib/platform/fields';
import { download } from '@/lib/platform/replies';
import { route } from '@/lib/platform/route';
import { getInvestigation } from '@/lib/store/investigations';

export const GET = route(
  {
    summary: 'Download an investigation as Markdown, or as a bundle with its snapshots',
    access: 'member',
    params: idParams,
    query: z.object({ format: z.enum(['markdown', 'bundle']) }),
    reply: {
      'text/markdown': 'With format=markdown',
      'application/octet-stream': 'With format=bundle',
    },
    // A bundle holds whole uploads, which may hold more than the views show.
    shared: ({ params, query }) =>
      query.format === 'bundle' ? [] : [{ investigation: params.id }],
  },
  async ({ app, params: { id }, query, caller }) => {
    const { title } = await getInvestigation(app.store, id);
    if (query.format === 'bundle') {
      return download(await app.run('exportBundle', id), `${title}.leakscope`);
    }
    const markdown = await app.run('investigationMarkdown', {
      id,
      origin: app.url,
      ...sharedBy(caller),
    });
    return download(markdown, `${title}.md`, 'text/markdown; charset=utf-8');
  },
);
