'use client';

import { Link2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { SaveViewButton } from '@/components/investigations/save-view';
import { useService } from '@/components/source/source-link';
import { SourceSettings } from '@/components/source/source-settings';
import { Button } from '@/components/ui/button';
import { Menu } from '@/components/ui/menu';
import { useCanEdit } from '@/components/ui/session';
import type { Query } from '@/lib/util/url';
import type { ViewedData } from '@/lib/views/settings';
import { ExportLinks } from '@/components/view/export-links';
import { useView } from '@/components/view/view-state';

interface ViewActionsProps extends ViewedData {
  title: string;
  /** The absolute times that the page's relative ones stand for. */
  frozen?: Query;
  /** More items for the menu. */
  children?: ReactNode;
}

export function ViewActions({ title, frozen, children, ...viewed }: ViewActionsProps): ReactNode {
  const [view] = useView();
  const service = useService(viewed.about.target.service);
  const canEdit = useCanEdit();
  const [settingSource, setSettingSource] = useState(false);
  return (
    <>
      <Menu label="More">
        {canEdit && (
          <Button variant="ghost" icon={<Link2 />} onClick={() => setSettingSource(true)}>
            Source links…
          </Button>
        )}
        <ExportLinks view={view} viewed={viewed} />
        {children}
      </Menu>
      <SaveViewButton title={title} query={frozen} />
      {settingSource && service && (
        <SourceSettings service={service} onClose={() => setSettingSource(false)} />
      )}
    </>
  );
}
