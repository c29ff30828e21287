'use client';

import type { ReactNode } from 'react';
import { LinkButton } from '@/components/ui/button';
import { Menu } from '@/components/ui/menu';
import { Card } from '@/components/ui/page';
import { usePreferences } from '@/components/ui/preferences';
import { ErrorNotice } from '@/components/ui/states';
import { ExportLinks } from '@/components/view/export-links';
import { SideSummary } from '@/components/view/side-summary';
import { useAbout } from '@/components/view/use-view-api';
import { formatRange, plural } from '@/lib/util/display';
import { savedViewLink, type SavedView } from '@/lib/model/investigation';
import { settingsOf, sidesOf } from '@/lib/investigations/saved-settings';
import { parseSelection } from '@/lib/profile/series/selection';
import { Markdown } from './markdown';
import { Preview } from './preview';
import { hasStacks } from '@/lib/profile/kinds';

interface ViewCardProps {
  investigationId: string;
  view: SavedView;
  /** The menu's items for editing. */
  children: ReactNode;
}

export function ViewCard({ investigationId, view, children }: ViewCardProps): ReactNode {
  const sides = sidesOf(view);
  const { data: about, error } = useAbout(sides);
  const hasTable = sides && about && hasStacks(about.kind);
  const shown = hasTable && { view: settingsOf(view), viewed: { sides, about } };
  return (
    <Card
      title={view.title}
      actions={
        <>
          {(shown || children) && (
            <Menu label="More">
              {shown && <ExportLinks {...shown} />}
              {children}
            </Menu>
          )}
          <LinkButton
            variant="primary"
            aria-label={`Open view: ${view.title}`}
            href={savedViewLink(investigationId, view)}
          >
            Open view
          </LinkButton>
        </>
      }
    >
      <Markdown text={view.note} />
      <ErrorNotice error={error} />
      <div className="muted wrap">
        {about?.base && (
          <p>
            Base: {about.base.service} · <SideSummary side={about.base} />
          </p>
        )}
        {about && (
          <p>
            {about.base && 'Target: '}
            {about.target.service} · <SideSummary side={about.target} />
          </p>
        )}
        {!sides && <RangeSummary view={view} />}
      </div>
      {shown && <Preview {...shown} />}
    </Card>
  );
}

function RangeSummary({ view }: { view: SavedView }): ReactNode {
  const { timeZone } = usePreferences();
  const [range] = view.selections.map(parseSelection);
  if (!range || 'snapshot' in range) return null;
  const { service, from = 0, to = 0 } = range;
  return `${service} · ${formatRange(from, to, timeZone)} · ${plural(view.pinned, 'snapshot')}`;
}
