'use client';

import { ArrowLeftRight } from 'lucide-react';
import Link from 'next/link';
import { useState, type ReactNode } from 'react';
import { useService } from '@/components/source/source-link';
import { apiUrl, useApi } from '@/components/ui/api';
import { Button, IconButton } from '@/components/ui/button';
import { Page } from '@/components/ui/page';
import { useCanEdit } from '@/components/ui/session';
import { serviceLink, sideQuery, snapshotLink, type SideLink } from '@/lib/model/links';
import type { Kind } from '@/lib/profile/model';
import { formatSelection, type Selection } from '@/lib/profile/series/selection';
import type { Query } from '@/lib/util/url';
import type { SideFacts } from '@/lib/views/about';
import { paramName } from '@/lib/views/address';
import { BadLink } from './bad-link';
import { kindLabel } from '@/lib/profile/kinds';
import { SelectionDialog } from '@/components/view/selection-dialog';
import { SideSummary } from '@/components/view/side-summary';
import { useAddress } from './use-address';
import { useAbout } from '@/components/view/use-view-api';
import { ViewActions } from './view-actions';
import { Workbench } from './workbench';
import styles from '@/components/view/view.module.css';

type Side = 'base' | 'target';

function linkOf(params: URLSearchParams, side: Side): SideLink {
  const [from, to, instance, version] = ['from', 'to', 'instance', 'version'].map((field) =>
    params.get(paramName(side, field)),
  );
  return params.get(side) || { from, to, instance, version };
}

/** Replaces all that the address says of one side. */
function replacing(side: Side, link: SideLink): Query {
  return { [side]: null, ...sideQuery(side, {}), ...sideQuery(side, link) };
}

/** A side's service and kind. They are known even when the two sides cannot be compared. */
function useScope(selection: Selection | undefined): { service?: string; kind?: Kind } | undefined {
  const id = selection && 'snapshot' in selection ? selection.snapshot : undefined;
  const { data } = useApi(id ? apiUrl(['snapshots', id]) : null);
  return selection && 'service' in selection ? selection : data;
}

export function ComparePage(): ReactNode {
  const { params, selections, sides, error, frozen, change } = useAddress();
  const about = useAbout(sides).data;
  const scopes = [useScope(selections[0]), useScope(selections[1])];
  const [choosing, setChoosing] = useState<Side | null>(null);
  // A new side joins the one that stays.
  const { service: name, kind } =
    (choosing === 'target' ? scopes[0] : undefined) ?? scopes[1] ?? scopes[0] ?? {};
  const service = useService(name);
  const canEdit = useCanEdit();
  if (!sides) return <BadLink title="Compare" error={error} />;
  const title = kind ? `${kindLabel(kind)} of ${name}, compared` : 'Compare';

  const card = (side: Side, selection: Selection): ReactNode => (
    <SideCard
      side={side}
      selection={selection}
      facts={about?.[side]}
      linked={canEdit}
      otherService={about?.base?.service !== about?.target.service}
    >
      {canEdit && service && (
        <Button small aria-label={`Change the ${side}`} onClick={() => setChoosing(side)}>
          Change
        </Button>
      )}
    </SideCard>
  );

  return (
    <Page
      title={title}
      width="full"
      trail={
        canEdit && name
          ? [
              { href: '/', label: 'Services' },
              { href: serviceLink(name), label: name },
            ]
          : undefined
      }
      actions={about && <ViewActions about={about} sides={sides} title={title} frozen={frozen} />}
    >
      <div className={styles.sides}>
        {card('base', selections[0])}
        <IconButton
          variant="default"
          label="Swap base and target"
          icon={<ArrowLeftRight />}
          onClick={() =>
            change({
              ...replacing('base', linkOf(params, 'target')),
              ...replacing('target', linkOf(params, 'base')),
            })
          }
        />
        {card('target', selections[1])}
      </div>
      <Workbench sides={sides} />
      {choosing && service && kind && (
        <SelectionDialog
          title={`Choose the ${choosing}`}
          service={service}
          kind={kind}
          initial={selections[choosing === 'base' ? 0 : 1]}
          onChoose={(link) => change({ service: service.name, kind, ...replacing(choosing, link) })}
          onClose={() => setChoosing(null)}
        />
      )}
    </Page>
  );
}

interface SideCardProps {
  side: Side;
  selection: Selection;
  facts?: SideFacts;
  linked: boolean;
  otherService: boolean;
  children: ReactNode;
}

function SideCard({
  side,
  selection,
  facts,
  linked,
  otherService,
  children,
}: SideCardProps): ReactNode {
  const label = side === 'base' ? 'Base' : 'Target';
  const href =
    'snapshot' in selection
      ? snapshotLink(selection.snapshot)
      : `/explore?${formatSelection(selection)}`;
  return (
    <section aria-label={label} className={styles.side}>
      <strong>
        {linked ? (
          <Link href={href} prefetch={false} title="Open it alone">
            {label}
          </Link>
        ) : (
          label
        )}
      </strong>
      <span className="wrap">
        {otherService && `${facts?.service} · `}
        {facts && <SideSummary side={facts} />}
      </span>
      {children}
    </section>
  );
}
