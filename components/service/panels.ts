import type { ChartUnit } from '@/components/charts/scales';
import type { ChartSeries } from '@/components/charts/series';
import type { Limit } from '@/components/charts/time-chart';
import { LIMIT_SOURCES } from '@/components/verdict/words';
import { kindOfGauge, type Kind } from '@/lib/profile/kinds';
import type { Gauges, Timeline } from '@/lib/profile/series/timeline';
import { breakdownSeries, gaugeSeries, latestGauge, rateSeries } from './timeline-series';

export interface Panel {
  title: string;
  unit: ChartUnit;
  series: ChartSeries[];
  limit?: Limit;
  /** Where the figure comes from, for one that a reader would take for another. */
  note?: string;
  /** Set where the chart shows one instance of several. */
  instance?: string;
}

/** Charts that take turns in one card. */
export interface PanelGroup {
  /** The address's parameter that holds the choice. */
  key: 'memory' | 'heap' | 'goroutines' | 'gc';
  label: string;
  panels: (Panel & { key: string; tab: string })[];
}

interface Facts {
  kinds: Kind[];
  memoryLimitBytes: number | null;
  /** The instance whose memory matters most. */
  worst?: string;
}

const LIVE_HEAP_NOTE =
  'Live heap is what the Go runtime measured at its last garbage collection. Heap in use is estimated from heap profile samples, so the two differ.';
const HEAP_IN_USE_NOTE =
  'This is the total of the heap profile, which takes a sample about every 512 KiB allocated and can be two GC cycles old. It differs from Live heap, which the Go runtime measures.';

type Track = Timeline['instances'][number];

/** As the detector chooses it: the service's own, else the container's, else GOMEMLIMIT. */
function limitOf(track: Track, given: number | null): Limit | undefined {
  if (given) return { label: LIMIT_SOURCES.service, value: given };
  return [
    { label: LIMIT_SOURCES.cgroup, value: latestGauge(track, 'cgroup_limit_bytes') },
    { label: LIMIT_SOURCES.GOMEMLIMIT, value: latestGauge(track, 'memory_limit_bytes') },
  ].find((limit): limit is Limit => !!limit.value);
}

function leadingTrack({ instances }: Timeline, worst?: string): Track {
  const size = (track: Track): number =>
    latestGauge(track, 'rss_bytes') ?? latestGauge(track, 'heap_alloc_bytes') ?? 0;
  const named = instances.find((track) => track.instance === worst && size(track) > 0);
  return named ?? instances.reduce((a, b) => (size(b) > size(a) ? b : a));
}

/** One pod that lived for less than this share of all would leave its chart almost empty. */
const BRIEF_SHARE = 0.25;

/** Every chart that the timeline has figures for. */
export function panelGroups(timeline: Timeline, facts: Facts): PanelGroup[] {
  if (timeline.instances.length === 0) return [];
  const track = leadingTrack(timeline, facts.worst);
  const limit = limitOf(track, facts.memoryLimitBytes);
  const having = (kind: Kind): Kind | undefined =>
    facts.kinds.length === 0 || facts.kinds.includes(kind) ? kind : undefined;
  const line = (
    gauge: keyof Gauges,
    tab: string,
    title: string,
    unit: ChartUnit,
    kind: Kind = kindOfGauge(gauge) ?? 'metrics',
  ): PanelGroup['panels'][number] => ({
    key: gauge,
    tab,
    title,
    unit,
    series: gaugeSeries(timeline, gauge, title, having(kind)),
  });
  const whose = timeline.instances.length > 1 && track.instance ? ` of ${track.instance}` : '';
  const parts = breakdownSeries(timeline, track, having('heap'));
  const resident = {
    ...line('rss_bytes', 'By instance', 'Resident memory', 'bytes', 'heap'),
    limit,
  };
  const inUse = line('heap_profile_bytes', 'In use', 'Heap in use', 'bytes');
  const hasBoth = parts.length > 0 && inUse.series.length > 0;
  const hasProcess = parts.length > 0 || resident.series.length > 0;
  const all = timeline.instances.flatMap(({ points }) => [points[0], points[points.length - 1]]);
  const spanOf = (points: { at: number }[]): number =>
    Math.max(...points.map(({ at }) => at)) - Math.min(...points.map(({ at }) => at));
  const isReplaced = spanOf(track.points) < BRIEF_SHARE * spanOf(all);
  const ofProcess: PanelGroup['panels'] = [
    {
      key: 'parts',
      tab: 'Breakdown',
      title: `Memory${whose}`,
      unit: 'bytes',
      series: parts,
      instance: whose ? track.instance : undefined,
      limit,
      note: hasBoth ? LIVE_HEAP_NOTE : undefined,
    },
    { ...resident, ...(resident.series.length === 1 && { tab: 'Resident' }) },
  ];
  const groups: PanelGroup[] = [
    {
      key: 'memory',
      label: 'Process memory',
      panels: isReplaced ? ofProcess.toReversed() : ofProcess,
    },
    {
      key: 'heap',
      label: 'Heap',
      panels: [
        {
          ...inUse,
          note: hasBoth ? HEAP_IN_USE_NOTE : undefined,
          limit: hasProcess ? undefined : limit,
        },
        line('heap_alloc_bytes', 'With garbage', 'Heap with garbage', 'bytes', 'heap'),
        line('native_bytes', 'Native', 'Native heap', 'bytes'),
      ],
    },
    {
      key: 'goroutines',
      label: 'Goroutines',
      panels: [
        line('goroutines', 'All', 'Goroutines', 'goroutines'),
        line('leaked_goroutines', 'Leaked', 'Leaked goroutines', 'goroutines'),
      ],
    },
    {
      key: 'gc',
      label: 'Garbage collection',
      panels: [
        line('gc_pause_seconds', 'Pause', 'GC pause', 'seconds'),
        line('gc_cpu_fraction', 'CPU', 'GC share of CPU', 'share'),
        {
          key: 'cycles',
          tab: 'Cycles',
          title: 'GC cycles a minute',
          unit: 'count',
          series: rateSeries(timeline, 'gc_count', 'Cycles a minute', having('metrics')),
        },
      ],
    },
  ];
  return groups
    .map((group) => ({ ...group, panels: group.panels.filter(({ series }) => series.length > 0) }))
    .filter(({ panels }) => panels.length > 0);
}
