'use client';

import { CalendarRange, GitCompareArrows, RefreshCw } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useService } from '@/components/source/source-link';
import { refresh } from '@/components/ui/api';
import { Button, IconButton, LinkButton } from '@/components/ui/button';
import { Select } from '@/components/ui/fields';
import { Page } from '@/components/ui/page';
import { useCanEdit } from '@/components/ui/session';
import { compareLink, serviceLink, type RangeLink } from '@/lib/model/links';
import type { RangeSelection } from '@/lib/profile/series/selection';
import type { ServiceJson } from '@/lib/views/service-json';
import type { About } from '@/lib/views/about';
import { BadLink } from './bad-link';
import { hasStacks, kindLabel } from '@/lib/profile/kinds';
import { NameSelect, SelectionDialog } from '@/components/view/selection-dialog';
import { SideSummary } from '@/components/view/side-summary';
import { useAddress, type Address } from './use-address';
import { useAbout } from '@/components/view/use-view-api';
import { useView } from '@/components/view/view-state';
import { ViewActions } from './view-actions';
import { Workbench } from './workbench';

const PRESETS = [
  { value: '', label: 'All time' },
  { value: 'now-15m', label: 'Last 15 minutes' },
  { value: 'now-1h', label: 'Last hour' },
  { value: 'now-6h', label: 'Last 6 hours' },
  { value: 'now-24h', label: 'Last 24 hours' },
  { value: 'now-7d', label: 'Last 7 days' },
];
const CUSTOM = { value: 'custom', label: 'Custom range' };

const MERGE_RULE =
  'Memory in use and goroutines are averaged over the range and summed across instances. Counters show their increase during the range.';

export function ExplorePage(): ReactNode {
  const address = useAddress();
  const { sides, error, frozen } = address;
  const range = address.selections[0] as RangeSelection | undefined;
  const about = useAbout(sides).data;
  const service = useService(range?.service);
  const canEdit = useCanEdit();
  if (!sides || !range) return <BadLink title="Explore" error={error} />;
  const title = `${kindLabel(range.kind!)} of ${range.service}`;
  return (
    <Page
      title={title}
      width="full"
      trail={
        canEdit
          ? [
              { href: '/', label: 'Services' },
              { href: serviceLink(range.service), label: range.service },
            ]
          : undefined
      }
      subtitle={
        <span title={MERGE_RULE}>{about ? <SideSummary side={about.target} /> : '\u00a0'}</span>
      }
      actions={
        about && (
          <>
            {about.earlier && hasStacks(about.kind) && (
              <LinkButton icon={<GitCompareArrows />} href={endsLink(range, about)}>
                Compare start with end
              </LinkButton>
            )}
            <ViewActions about={about} sides={sides} title={title} frozen={frozen} />
          </>
        )
      }
    >
      {canEdit && service && <RangeControls address={address} range={range} service={service} />}
      <Workbench sides={sides} />
    </Page>
  );
}

/** The range's first tenth against its last. */
function endsLink({ service, kind, instance, version }: RangeSelection, { target }: About): string {
  const [from, to] = [Date.parse(target.from), Date.parse(target.to)];
  const at = (share: number): string => new Date(from + (to - from) * share).toISOString();
  const base = { from: target.from, to: at(0.1), instance, version };
  return compareLink(base, { ...base, from: at(0.9), to: target.to }, { service, kind });
}

function RangeControls(props: {
  address: Address;
  range: RangeSelection;
  service: ServiceJson;
}): ReactNode {
  const {
    address: { params, change },
    range,
    service,
  } = props;
  const [choosing, setChoosing] = useState(false);
  const [, setView] = useView();
  const kind = range.kind!;
  const kinds = new Set([...service.kinds.map(({ name }) => name).filter(hasStacks), kind]);
  const openEnded = (params.get('to') ?? 'now') === 'now';
  const preset = PRESETS.find(({ value }) => openEnded && value === (params.get('from') ?? ''));
  return (
    <div className="row">
      <Select
        aria-label="Kind"
        value={kind}
        options={[...kinds].map((value) => ({ value, label: kindLabel(value) }))}
        onChange={(value) => {
          void setView({ type: null, zoom: null, tab: null, label: null });
          change({ kind: value });
        }}
      />
      <Select
        aria-label="Time range"
        value={(preset ?? CUSTOM).value}
        options={preset ? PRESETS : [CUSTOM, ...PRESETS]}
        onChange={(from) => change({ from: from || null, to: from ? 'now' : null })}
      />
      <Button icon={<CalendarRange />} onClick={() => setChoosing(true)}>
        Set times…
      </Button>
      {(service.instances.length > 1 || range.instance !== undefined) && (
        <NameSelect
          noun="instance"
          names={service.instances}
          value={range.instance}
          onChange={(instance) => change({ instance })}
        />
      )}
      {(service.versions.length > 0 || range.version !== undefined) && (
        <NameSelect
          noun="version"
          names={service.versions}
          value={range.version}
          onChange={(version) => change({ version })}
        />
      )}
      {openEnded && (
        <IconButton
          label="Refresh"
          icon={<RefreshCw />}
          onClick={() => (range.to === undefined ? refresh() : change({}))}
        />
      )}
      {choosing && (
        <SelectionDialog
          rangeOnly
          title="Set the range"
          service={service}
          kind={kind}
          initial={range}
          onChoose={(chosen) => change({ ...(chosen as RangeLink) })}
          onClose={() => setChoosing(false)}
        />
      )}
    </div>
  );
}
