/** Each kind of snapshot, described once. The rest of the product asks this table. */

export type Tab = 'goroutines' | 'holders' | 'trace' | 'flame';

interface KindInfo {
  label: string;
  /** The workbench's tabs, the default first. A kind with none has no stacks. */
  tabs: readonly Tab[];
  /** A pprof profile with one of these sample types is of this kind. The first kind to fit wins. */
  pprofTypes?: readonly string[];
  /** It says how things stand, so old ones can be thinned, and the last before an OOM kill are kept. */
  isGauge?: true;
  /** The chart's gauge that its total feeds, and the sample type of that total. */
  chart?: readonly [gauge: TotalGauge, sampleType: string];
  /** Its samples count goroutines. With `leaked`, the runtime has proved all of them stuck. */
  goroutines?: 'all' | 'leaked';
  /** What the period of a sampled profile measures. */
  sampledBy?: 'space' | 'time';
  /** The detector reads it. */
  isJudged?: true;
  /** The sample type that the detector follows: the first of these that a snapshot has. */
  judgedTypes?: readonly string[];
  /** It comes with every poll, so its spacing shows how often a service reports. */
  setsPace?: true;
  /** A person takes each one. They cannot be averaged, so a range stands for its newest. */
  standsAlone?: true;
}

type TotalGauge = 'heap_profile_bytes' | 'native_bytes' | 'goroutines' | 'leaked_goroutines';

const TABLE = {
  heap: {
    label: 'Heap',
    tabs: ['flame'],
    pprofTypes: ['inuse_space', 'alloc_space', 'inuse_objects', 'alloc_objects'],
    isGauge: true,
    chart: ['heap_profile_bytes', 'inuse_space'],
    sampledBy: 'space',
    isJudged: true,
    judgedTypes: ['inuse_space'],
    setsPace: true,
  },
  goroutine: {
    label: 'Goroutines',
    tabs: ['goroutines', 'flame'],
    pprofTypes: ['goroutine', 'goroutines'],
    isGauge: true,
    chart: ['goroutines', 'goroutine'],
    goroutines: 'all',
    isJudged: true,
    judgedTypes: ['goroutine', 'goroutines'],
    setsPace: true,
  },
  goroutineleak: {
    label: 'Leaked goroutines',
    tabs: ['goroutines', 'flame'],
    pprofTypes: ['goroutineleak'],
    isGauge: true,
    chart: ['leaked_goroutines', 'goroutineleak'],
    goroutines: 'leaked',
    isJudged: true,
    judgedTypes: ['goroutineleak', 'goroutine'],
  },
  native: {
    label: 'Native heap',
    tabs: ['flame'],
    isGauge: true,
    chart: ['native_bytes', 'inuse_space'],
    sampledBy: 'space',
    isJudged: true,
    judgedTypes: ['inuse_space'],
    setsPace: true,
  },
  metrics: { label: 'Metrics', tabs: [], isGauge: true, isJudged: true, setsPace: true },
  cpu: { label: 'CPU', tabs: ['flame'], pprofTypes: ['cpu'], sampledBy: 'time' },
  block: { label: 'Blocking', tabs: ['flame'], pprofTypes: ['contentions', 'delay'] },
  mutex: { label: 'Mutex contention', tabs: ['flame'], isJudged: true, judgedTypes: ['delay'] },
  holders: { label: 'Holders', tabs: ['holders', 'flame'], standsAlone: true },
  trace: { label: 'Execution trace', tabs: ['trace', 'flame'], standsAlone: true },
  other: { label: 'Profile', tabs: ['flame'] },
} satisfies Record<string, KindInfo>;

export type Kind = keyof typeof TABLE;

export const KIND_INFO: Record<Kind, KindInfo> = TABLE;
export const KINDS = Object.keys(TABLE) as Kind[];

export function kindsWith(property: keyof KindInfo): Kind[] {
  return KINDS.filter((kind) => KIND_INFO[kind][property]);
}

export function kindLabel(kind: Kind): string {
  return KIND_INFO[kind].label;
}

export function hasStacks(kind: Kind): boolean {
  return KIND_INFO[kind].tabs.length > 0;
}

export function countsGoroutines(kind: Kind): boolean {
  return !!KIND_INFO[kind].goroutines;
}

/** Whether the runtime has proved every goroutine in such a snapshot stuck. */
export function isAllLeaked(kind: Kind): boolean {
  return KIND_INFO[kind].goroutines === 'leaked';
}

export const ALL_LEAKED_KINDS = KINDS.filter(isAllLeaked);

/** The kind whose total feeds a chart's gauge. */
export function kindOfGauge(gauge: string): Kind | undefined {
  return KINDS.find((kind) => KIND_INFO[kind].chart?.[0] === gauge);
}

/** The sample type of the total that a kind is charted by. */
export function chartedType(kind: Kind): string {
  return KIND_INFO[kind].chart?.[1] ?? '';
}
