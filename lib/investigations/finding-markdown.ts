import { adviceOf, CAUSE_HEADINGS, factSentence, leadSentence } from '@/lib/advice';
import type { SavedView } from '@/lib/model/investigation';
import type { Finding } from '@/lib/model/report';
import type { TaskContext } from '@/lib/platform/task';
import type { Sharing } from '@/lib/source/service';
import { code, plain, withCode } from './markdown-text';
import { findingKeyOf, savedFindings } from './saved-findings';
import { findingSourceBlocks } from './source-markdown';

/**
 * The finding that a saved finding page shows, or undefined for another page. It is judged from the
 * view's own range, since a share link opens nothing outside that.
 */
export async function savedFindingBlocks(
  context: TaskContext,
  view: SavedView,
  { id, sharedBy }: Sharing & { id: string },
): Promise<string[] | undefined> {
  const saved = findingKeyOf(view) && (await savedFindings(context, view, id));
  if (!saved) return undefined;
  // The lines that were saved outlast the checkout. A view that was saved with none may have some now.
  const { shown } = sharedBy || saved.shown?.source ? saved : (await savedFindings(context, view))!;
  return shown ? findingBlocks(shown) : ["The view's snapshots do not show this finding."];
}

function findingBlocks(finding: Finding): string[] {
  const { site, holder, summary, reasons } = finding;
  const { title, seen, leads, causes, certainty, aboutDependency } = adviceOf(finding);
  const part = (heading: string, items: string[], marker = '-'): string[] =>
    items.length > 0 ? [`### ${heading}`, items.map((item) => `${marker} ${item}`).join('\n')] : [];
  return [
    holder ? `**${plain(holder.sentence)}**` : '',
    `**${plain(title)}.** ${plain(summary)}`,
    holder ? `Holder: ${code(holder.path)}` : '',
    site ? `Site: ${code(site.function)} ${code(`${site.file}:${site.line}`)}` : '',
    ...findingSourceBlocks(finding),
    ...part('What the code shows', (finding.code ?? []).map(factSentence).map(withCode)),
    ...part('What the profiles show', [...reasons, ...seen, ...(holder?.remarks ?? [])].map(plain)),
    ...part('Where to look', leads.map(leadSentence).map(plain)),
    ...part(
      CAUSE_HEADINGS[certainty],
      causes.map((each) => `**${plain(each.title)}.** ${plain(`${each.explanation} ${each.fix}`)}`),
      '1.',
    ),
    plain(aboutDependency ?? ''),
  ];
}
