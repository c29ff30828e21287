'use client';

import { Flame, GitCompareArrows, X, ZoomIn } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton, LinkButton } from '@/components/ui/button';
import { usePreferences } from '@/components/ui/preferences';
import { kindLabel } from '@/lib/profile/kinds';
import { formatRange, formatTime } from '@/lib/util/display';
import { compareLink, exploreLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';
import { stackKinds } from './compare-dialog';
import { isoRange, type Scope } from '@/components/view/range';
import styles from './service.module.css';
import { usePicks } from './use-picks';
import { useSetScope } from './use-scope';
import { useSelection } from './use-selection';

const MOST_KINDS = 3;

function PickedSnapshots(): ReactNode {
  const { snapshots, clear } = usePicks();
  const { timeZone } = usePreferences();
  const [base, target] = snapshots;
  if (!base) return null;
  const names = snapshots.map(({ capturedAt, instance }) =>
    [formatTime(capturedAt, timeZone), target?.instance !== base.instance && instance]
      .filter(Boolean)
      .join(' on '),
  );
  return (
    <div role="group" aria-label="Picked snapshots" className="row">
      <span role="status" className="wrap">
        <strong>{kindLabel(base.kind)}</strong> {names.join(' and ')}
        {!target && <span className="muted"> · Pick one more to compare it with</span>}
      </span>
      {target && (
        <LinkButton
          variant="primary"
          icon={<GitCompareArrows />}
          href={compareLink(base.id, target.id)}
        >
          Compare
        </LinkButton>
      )}
      <IconButton label="Clear the picks" icon={<X />} className="push" onClick={clear} />
    </div>
  );
}

function SelectedRange({ service, scope }: { service: ServiceJson; scope: Scope }): ReactNode {
  const [selection, setSelection] = useSelection();
  const setScope = useSetScope();
  const { timeZone } = usePreferences();
  if (!selection) return null;
  const range = isoRange(selection);
  const { instance } = scope.query;
  return (
    <div role="group" aria-label="Selected range" className="row">
      <strong role="status">{formatRange(selection.from, selection.to, timeZone)}</strong>
      <Button
        variant="primary"
        icon={<ZoomIn />}
        onClick={() => setScope({ ...range, last: null })}
      >
        Zoom in
      </Button>
      {stackKinds(service)
        .slice(0, MOST_KINDS)
        .map((kind) => (
          <LinkButton
            key={kind}
            icon={<Flame />}
            href={exploreLink({ service: service.name, kind, instance, ...range })}
          >
            Explore {kindLabel(kind).replace(/^.(?=[a-z])/, (first) => first.toLowerCase())}
          </LinkButton>
        ))}
      <IconButton
        label="Clear the selection"
        icon={<X />}
        className="push"
        onClick={() => setSelection(null)}
      />
    </div>
  );
}

/** What can be done with what is picked or selected. It stays in view while the page scrolls. */
export function ActionBar(props: { service: ServiceJson; scope: Scope }): ReactNode {
  return (
    <div className={styles.actionBar}>
      <SelectedRange {...props} />
      <PickedSnapshots />
    </div>
  );
}
