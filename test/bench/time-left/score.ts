import { timeLeft } from '@/lib/detect/forecast/time-left';
import { digest, type Digest } from '@/lib/detect/input/digest';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Metrics } from '@/lib/profile/metrics';
import type { Case } from './cases';
import type { Reading, Recording } from './record';

const HOUR = 3_600_000;
/** The shares of a run after which the forecast is judged. */
const JUDGED_AT = [0.25, 0.4, 0.55, 0.7, 0.85];

interface View {
  /** The figures that this source lacks. Null where there are no metrics at all. */
  lacks: (keyof Metrics)[] | null;
  hasProfiles: boolean;
  limit: keyof Recording['reached'];
}

const NOT_ON_A_PAGE: (keyof Metrics)[] = [
  'rss_anon_bytes',
  'rss_file_bytes',
  'max_rss_bytes',
  'heap_live_bytes',
  'stack_scan_bytes',
];

/** What Leakscope would have had of one run, by how it is collected. */
export const VIEWS = {
  'agent and all runtime figures': { lacks: [], hasProfiles: true, limit: 'anonymous' },
  'page and profiles': { lacks: NOT_ON_A_PAGE, hasProfiles: true, limit: 'resident' },
  'page alone': { lacks: NOT_ON_A_PAGE, hasProfiles: false, limit: 'resident' },
  'older page and profiles': {
    lacks: [...NOT_ON_A_PAGE, 'gogc_percent', 'memory_limit_bytes'],
    hasProfiles: true,
    limit: 'resident',
  },
  'profiles alone': { lacks: null, hasProfiles: true, limit: 'resident' },
  'page and profiles, to GOMEMLIMIT': { lacks: NOT_ON_A_PAGE, hasProfiles: true, limit: 'soft' },
} satisfies Record<string, View>;

/** Each as a multiple of the real time left. Null where no figure was given. */
export type Ratios = { likely: number; earliest: number; latest: number } | null;

export interface Judgement {
  case: Case;
  ratios: Ratios;
}

export function judge(recording: Recording, view: View): Judgement[] {
  const end = recording.reached[view.limit];
  if (end === undefined) return [];
  const all = recording.readings.flatMap((reading) => seenAs(reading, view));
  const limit = view.limit === 'soft' ? null : recording.case.limit;
  return judgeRun(all, end, limit).map((ratios) => ({ case: recording.case, ratios }));
}

/** At several points of a run that reached `limit` at the time `end`. */
export function judgeRun(all: Digest[], end: number, limit: number | null): Ratios[] {
  const start = all[0].at;
  return JUDGED_AT.map((share) => {
    const digests = all.filter(({ at }) => at <= start + share * (end - start));
    const left = timeLeft({ instance: '', version: null, restart: null, digests }, start, limit);
    const real = (end - digests.at(-1)!.at) / HOUR;
    return (
      left && {
        likely: left.hours / real,
        earliest: left.earliestHours / real,
        latest: left.latestHours / real,
      }
    );
  });
}

function seenAs(reading: Reading, { lacks, hasProfiles }: View): Digest[] {
  const { at, kind, totals, depths = [] } = reading;
  if (kind === 'metrics' ? !lacks : !hasProfiles) return [];
  const metrics = { ...reading.metrics };
  for (const name of lacks ?? []) delete metrics[name];
  const builder = new SnapshotBuilder([{ type: 'goroutine', unit: 'count' }]);
  const frame = builder.frame({ function: 'main.wait', file: '', line: 0 });
  for (const [frames, count] of depths)
    builder.add(builder.stack(Array(frames).fill(frame)), [count], builder.traits({}));
  return [
    digest(
      { ...builder.build({ kind, format: '', metrics }), totals },
      { id: `${kind}-${at}`, at },
    ),
  ];
}

/** Shares of the judgements. One with no figure counts as a miss. */
export function score(judgements: { ratios: Ratios }[]) {
  const given = judgements.flatMap(({ ratios }) => ratios ?? []);
  const share = (holds: (ratios: (typeof given)[number]) => boolean): number =>
    given.filter(holds).length / judgements.length;
  const middle = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];
  return {
    given: share(() => true),
    withinQuarter: share(({ likely }) => Math.abs(likely - 1) <= 0.25),
    inRange: share(({ earliest, latest }) => earliest <= 1 && latest >= 1),
    underHalf: share(({ likely }) => likely < 0.5),
    medianRatio: middle(given.map(({ likely }) => likely)),
    medianWidth: middle(given.map(({ earliest, latest }) => latest / earliest || Infinity)),
  };
}
