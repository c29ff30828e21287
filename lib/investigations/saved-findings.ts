import { rangeReport } from '@/lib/findings/reports';
import type { SavedView } from '@/lib/model/investigation';
import type { Finding } from '@/lib/model/report';
import type { TaskContext } from '@/lib/platform/task';
import { parseSelection } from '@/lib/profile/series/selection';
import { getService } from '@/lib/store/services';

export type ViewAddress = Pick<SavedView, 'path' | 'selections'>;

export function findingKeyOf({ path }: ViewAddress): string | undefined {
  return /^\/services\/[^/?]+\/findings\/([^/?]+)/.exec(path)?.[1];
}

/**
 * The findings in the range of one of a service's pages, and the one that a finding's page shows.
 * With `sharedBy`, their source is what that investigation has saved.
 */
export async function savedFindings(
  context: TaskContext,
  view: ViewAddress,
  sharedBy?: string,
): Promise<{ serviceId: string; all: Finding[]; shown?: Finding } | undefined> {
  const [selection] = view.path.startsWith('/services/') ? view.selections.map(parseSelection) : [];
  if (!selection || 'snapshot' in selection) return undefined;
  const { service, from, to, instance, version } = selection;
  const { id: serviceId } = await getService(context.store, service);
  const scope = { from, to, instance, version, sharedBy };
  const report = await rangeReport(context, { serviceId, ...scope });
  const all = [...report.findings, ...report.expected, ...report.resolved];
  const key = findingKeyOf(view) ?? '';
  const shown =
    all.find((each) => each.key === key) ??
    all.find(({ formerKeys }) => formerKeys?.includes(key)) ??
    all.find(({ related }) => related.some((each) => each.key === key));
  return { serviceId, all, shown };
}
