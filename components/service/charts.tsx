'use client';

import { MousePointerClick } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { useAlertMarks } from '@/components/alerts/use-alerts';
import { ChartGroup } from '@/components/charts/chart-group';
import { MarkText } from '@/components/charts/marks';
import { drawable, spanOf, type ChartMark, type Span } from '@/components/charts/series';
import { Button } from '@/components/ui/button';
import { ErrorNotice } from '@/components/ui/states';
import type { FindingKind, Report } from '@/lib/model/report';
import { formatDuration } from '@/lib/util/display';
import type { Kind } from '@/lib/profile/model';
import type { Timeline } from '@/lib/profile/series/timeline';
import type { ServiceJson } from '@/lib/views/service-json';
import { PanelCard, SitesCard } from './chart-cards';
import { useOomMarks } from './oom-kills';
import { panelGroups } from './panels';
import type { Scope } from '@/components/view/range';
import styles from './service.module.css';
import { restartMarks } from './timeline-series';
import { usePicks } from './use-picks';
import { useSelection } from './use-selection';
import { useSnapshotAt } from './use-snapshot-at';

const MARK_NAMES = { oom: 'OOM kill', restart: 'Restart', version: 'New version', alert: 'Alert' };
/** As a share of the chart's width, for the mark's icon. */
const ROOM_AFTER_KILL = 0.04;
const SITE_GAUGES = {
  heap: 'heap_profile_bytes',
  goroutine: 'goroutines',
  native: 'native_bytes',
} as const;

interface ChartsProps {
  service: ServiceJson;
  scope: Scope;
  timeline: Timeline;
  report: Report | undefined;
}

function timesOf({ instances }: Timeline): number[] {
  return instances.flatMap(({ points }) => points.map(({ at }) => at));
}

/** A guest is not told the service's kinds, and gets those that the timeline has totals for. */
function siteKinds({ instances }: Timeline, known: Kind[]): FindingKind[] {
  return (Object.keys(SITE_GAUGES) as FindingKind[]).filter(
    (kind) =>
      (known.length === 0 || known.includes(kind)) &&
      instances.some(({ points }) => points.some(({ values }) => SITE_GAUGES[kind] in values)),
  );
}

function useMarks({ service, scope, timeline }: ChartsProps): ChartMark[] {
  const alerts = useAlertMarks(service.name, scope.span).map(({ at, state, text }): ChartMark => {
    return { at, text, type: 'alert', label: state === 'resolved' ? 'resolved' : 'alert' };
  });
  const kills = useOomMarks(service.name, scope.query.instance);
  const marks = [...kills, ...restartMarks(timeline, service.versions), ...alerts];
  return marks.filter(({ at }) => at >= scope.span.from);
}

/** A container that has not come back was killed after its last snapshot. */
function withFinalKill({ from, to }: Span, marks: ChartMark[]): Span {
  const later = marks.filter(({ type, at }) => type === 'oom' && at > to).map(({ at }) => at);
  if (later.length === 0) return { from, to };
  const at = Math.min(...later);
  return { from, to: at + (at - from) * ROOM_AFTER_KILL };
}

export function Charts(props: ChartsProps): ReactNode {
  const { service, scope, timeline, report } = props;
  const picks = usePicks();
  const [selection, setSelection] = useSelection();
  const [isPicking, setPicking] = useState(false);
  const { open, error } = useSnapshotAt(service.name, scope.span, picks.toggle);
  const marks = useMarks(props);

  const { kinds, memoryLimitBytes } = service;
  const kindNames = kinds.map(({ name }) => name).join();
  // Instances may have different limits, so the one that grows fastest need not be the first to fail.
  const worst = report?.findings[0]?.timeToLimit?.instance ?? report?.findings[0]?.instance;
  const { groups, sites, extent } = useMemo(() => {
    const known = kindNames.split(',').filter(Boolean) as Kind[];
    return {
      groups: panelGroups(timeline, { kinds: known, memoryLimitBytes, worst }),
      sites: siteKinds(timeline, known),
      extent: spanOf(timesOf(timeline)),
    };
  }, [timeline, kindNames, memoryLimitBytes, worst]);
  // A single time has nothing to draw that the list of snapshots does not say.
  if (groups.length === 0 || (extent.from === extent.to && timeline.instances.length === 1))
    return null;

  const span = drawable(scope.query.to === undefined ? withFinalKill(extent, marks) : scope.span);
  const cards = groups.map((group) => <PanelCard key={group.key} group={group} />);
  if (sites.length > 0) {
    const card = <SitesCard key="sites" {...{ service, scope, report }} kinds={sites} />;
    cards.splice(groups[0].key === 'memory' ? 1 : 0, 0, card);
  }
  const markTypes = Object.entries(MARK_NAMES).filter(([type]) =>
    marks.some((mark) => mark.type === type && mark.at <= span.to),
  );
  return (
    <ChartGroup
      {...{ span, marks, selection }}
      picked={picks.snapshots.map(({ capturedAt }) => Date.parse(capturedAt))}
      onSelect={setSelection}
      onPoint={(point, pick) => open(point, pick || isPicking)}
    >
      <div className={styles.hints}>
        {markTypes.map(([type, name]) => (
          <MarkText key={type} type={type as ChartMark['type']}>
            {name}
          </MarkText>
        ))}
        {timeline.stepMs > 0 && (
          <span>
            Each point covers {formatDuration(timeline.stepMs)}, shaded from minimum to maximum
          </span>
        )}
        <span className="push wide-only">
          {isPicking
            ? 'Click two points of one chart.'
            : 'Click a point to open it. Drag to select a range.'}
        </span>
        <Button
          small
          icon={<MousePointerClick />}
          aria-pressed={isPicking}
          title="Or hold Shift and click"
          onClick={() => setPicking(!isPicking)}
        >
          Pick two to compare
        </Button>
      </div>
      <ErrorNotice error={error} />
      <div className={styles.charts}>{cards}</div>
    </ChartGroup>
  );
}
