import { adviceOf, CAUSE_HEADINGS, leadSentence } from '@/lib/advice';
import { rangeReport } from '@/lib/findings/reports';
import type { SavedView } from '@/lib/model/investigation';
import type { Finding } from '@/lib/model/report';
import type { TaskContext } from '@/lib/platform/task';
import { parseSelection } from '@/lib/profile/series/selection';
import { getService } from '@/lib/store/services';
import { code, plain } from './markdown-text';

const FINDING_PAGE = /^\/services\/[^/?]+\/findings\/([^/?]+)/;

/**
 * The finding that a saved finding page shows, or undefined for another page. It is judged from the
 * view's own range, since a share link opens nothing outside that.
 */
export async function savedFindingBlocks(
  context: TaskContext,
  { path, selections }: SavedView,
): Promise<string[] | undefined> {
  const key = FINDING_PAGE.exec(path)?.[1];
  const selection = key && selections.length > 0 ? parseSelection(selections[0]) : undefined;
  if (!selection || 'snapshot' in selection) return undefined;
  const { service, from, to, instance, version } = selection;
  const { id: serviceId } = await getService(context.store, service);
  const report = await rangeReport(context, { serviceId, from, to, instance, version });
  const all = [...report.findings, ...report.expected, ...report.resolved];
  const finding =
    all.find((each) => each.key === key) ??
    all.find(({ related }) => related.some((each) => each.key === key));
  return finding ? findingBlocks(finding) : ["The view's snapshots do not show this finding."];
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
