import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { apiHref } from '@/components/ui/api';
import { LinkButton } from '@/components/ui/button';
import { exportsOf, tabOf, type ViewedData, type ViewState } from '@/lib/views/settings';
import { hasStacks } from '@/lib/profile/kinds';

/** Items for a `Menu`. */
export function ExportLinks({ view, viewed }: { view: ViewState; viewed: ViewedData }): ReactNode {
  const { about } = viewed;
  if (!hasStacks(about.kind)) return null;
  const exports = exportsOf(view, viewed);
  const labels: Record<string, string> = {
    pprof: `${about.base ? 'Difference' : 'Profile'} as pprof`,
    csv: `${tabOf(view, about) === 'goroutines' ? 'Groups' : 'Table'} as CSV`,
    json: `${about.base ? 'Target' : 'Capture'} as JSON`,
  };
  return Object.entries(exports).map(([format, address]) => (
    <LinkButton
      key={format}
      download
      variant="ghost"
      icon={<Download />}
      href={apiHref(...address)}
    >
      {labels[format]}
    </LinkButton>
  ));
}
