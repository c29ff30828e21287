'use client';

import { useState, type ReactNode } from 'react';
import { Item, ItemList } from '@/components/alerts/item-list';
import { REFRESH_MS } from '@/components/alerts/use-alerts';
import type { ChartMark } from '@/components/charts/series';
import { apiUrl, useApi } from '@/components/ui/api';
import { Badge } from '@/components/ui/badge';
import { Button, LinkButton } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { Time } from '@/components/ui/time';
import { compareLink, snapshotLink } from '@/lib/model/links';
import type { OomKillJson, OomKillsJson } from '@/lib/model/oom-kill';
import { formatBytes, formatCount, formatDuration, plural } from '@/lib/util/display';

const SHOWN_AT_FIRST = 3;
/** A kill's time is known to the second at best. */
const PRECISION_MS = 1000;
const KIND_LABELS = { heap: 'Last heap profile', goroutine: 'Goroutines', native: 'Native heap' };

/** One request serves the card and the marks of every range. A guest may not ask. */
function useOomKills(service: string, instance?: string): OomKillsJson {
  const role = useRole();
  const url = apiUrl(['services', service, 'oom-kills'], { instance });
  const mayAsk = role === 'admin' || role === 'member';
  const { data } = useApi(mayAsk ? url : null, { refreshMs: REFRESH_MS });
  return data ?? { kills: [], total: 0 };
}

export function useOomMarks(service: string, instance?: string): ChartMark[] {
  return useOomKills(service, instance).kills.map((kill) => ({
    at: Date.parse(kill.killedAt),
    type: 'oom',
    instance: kill.instance,
    // A chart may show several pods. The end of a pod's name is what tells it from the rest.
    label: `OOM ${kill.instance.replace(/^.*-(?=[^-]{5})/, '')}`,
    text: `${kill.instance} was OOM-killed`,
  }));
}

/** A service's kills in any range, for their profiles outlast it. Nothing when it has none. */
export function OomKillsCard(props: { service: string; instance?: string }): ReactNode {
  const { kills, total } = useOomKills(props.service, props.instance);
  const [showsAll, setShowsAll] = useState(false);
  if (total === 0) return null;
  // In a crash loop, the newest kills are of runs too short to have been polled.
  const withProfiles = kills.filter((kill) => kill === kills[0] || kill.snapshots.length > 0);
  const few = kills.length <= SHOWN_AT_FIRST ? kills : withProfiles.slice(0, SHOWN_AT_FIRST);
  const more = few.length < kills.length && (
    <Button small variant="ghost" onClick={() => setShowsAll(!showsAll)}>
      {showsAll ? 'Show fewer' : `Show ${formatCount(kills.length - few.length)} more`}
    </Button>
  );
  return (
    <Card flush title={plural(total, 'OOM kill')} actions={more}>
      <ItemList items={showsAll ? kills : few}>{(kill) => <KillItem kill={kill} />}</ItemList>
    </Card>
  );
}

function KillItem({ kill }: { kill: OomKillJson }): ReactNode {
  const { instance, version, killedAt, earliestAt, snapshots } = kill;
  const heading = (
    <>
      <Badge tone="danger">OOMKilled</Badge>
      <strong className="wrap">{instance}</strong>
      {version && <Badge>{version}</Badge>}
      <span className="muted">
        {earliestAt !== killedAt && (
          <>
            between <Time value={earliestAt} /> and{' '}
          </>
        )}
        <Time value={killedAt} />
      </span>
    </>
  );
  const heaps = snapshots.filter(({ kind }) => kind === 'heap');
  const actions = (
    <>
      {heaps.length > 1 && (
        <LinkButton small href={compareLink(heaps[0].id, heaps.at(-1)!.id)}>
          What grew
        </LinkButton>
      )}
      {Object.entries(KIND_LABELS).map(([kind, label]) => {
        const last = snapshots.findLast((snapshot) => snapshot.kind === kind);
        return (
          last && (
            <LinkButton small key={kind} href={snapshotLink(last.id)}>
              {label}
            </LinkButton>
          )
        );
      })}
    </>
  );
  return (
    <Item heading={heading} actions={actions}>
      <p className="muted">{sentencesOf(kill)}</p>
    </Item>
  );
}

function sentencesOf({
  killedAt,
  earliestAt,
  startedAt,
  limitBytes,
  snapshots,
}: OomKillJson): string {
  const before = (time: string): string =>
    formatDuration(Math.max(PRECISION_MS, Date.parse(killedAt) - Date.parse(time)));
  const last = snapshots.findLast(({ kind }) => kind in KIND_LABELS);
  const atMost = earliestAt === killedAt ? '' : 'at most ';
  return [
    startedAt && `The container had run for ${atMost}${before(startedAt)}.`,
    limitBytes && `Its memory limit was ${formatBytes(limitBytes)}.`,
    last
      ? `The last profile is from ${atMost}${before(last.capturedAt)} before the kill, and is kept.`
      : 'No profile of this run is kept.',
  ]
    .filter(Boolean)
    .join(' ');
}
