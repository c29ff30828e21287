'use client';

import { useMemo, type ReactNode } from 'react';
import { ArchiveNote } from '@/components/archive/archive-note';
import { FlameTab } from '@/components/flame/flame-tab';
import { GoroutinesTab } from '@/components/goroutines/goroutines-tab';
import { HoldersFlameTab } from '@/components/holders/holders-flame-tab';
import { HoldersTab } from '@/components/holders/holders-tab';
import { TraceTab } from '@/components/trace/trace-tab';
import { Notice } from '@/components/ui/badge';
import { EmptyState, Loaded } from '@/components/ui/states';
import { tabOf, type Sides, type ViewedData } from '@/lib/views/settings';
import { MetricsTable } from './metrics-table';
import { useAbout } from '@/components/view/use-view-api';
import { ViewedDataContext, useView } from '@/components/view/view-state';
import { hasStacks } from '@/lib/profile/kinds';

export function Workbench({ sides }: { sides: Sides }): ReactNode {
  const result = useAbout(sides);
  const { error } = result;
  // The controls above can mend these, so they get no way off the page.
  if (error && (error.status === 404 || error.code === 'incomparable')) {
    return <EmptyState title="Nothing to show">{error.message}</EmptyState>;
  }
  return (
    <Loaded result={result} label="Reading snapshots">
      {(about) => <Tabs sides={sides} about={about} />}
    </Loaded>
  );
}

function Tabs({ sides: { base, target }, about }: ViewedData): ReactNode {
  const [view] = useView();
  const viewed = useMemo(() => ({ sides: { target, base }, about }), [base, target, about]);
  if (!hasStacks(about.kind)) return <MetricsTable side={about.target} />;
  const tab = tabOf(view, about);
  const byLine =
    tab === 'flame' ? view.by === 'line' : /^(stack|site|creator)$/.test(view.group ?? '');
  return (
    <ViewedDataContext value={viewed}>
      <ArchiveNote reply={about} />
      {about.note && <Notice tone="warning">{about.note}</Notice>}
      {about.mixesBuilds && byLine && (
        <Notice tone="warning">
          This data is from more than one build. A line that moved between builds appears twice.
          Group by function to combine the two.
        </Notice>
      )}
      {tab === 'goroutines' && <GoroutinesTab />}
      {tab === 'holders' && <HoldersTab />}
      {tab === 'trace' && <TraceTab />}
      {tab === 'flame' && (about.kind === 'holders' ? <HoldersFlameTab /> : <FlameTab />)}
    </ViewedDataContext>
  );
}
