import { Command } from 'commander';
import { analyze } from '@/lib/detect/analyze';
import type { Digest } from '@/lib/detect/input/digest';
import type { Finding } from '@/lib/model/report';
import { table } from './accuracy/print';
import { simulate, SUBJECT, type Simulation } from './simulation/service';
import { HEALTHY, LEAKING, type Shape } from './simulation/shapes';

type Variation = Omit<Simulation, 'seed' | 'shape'>;

const program = new Command('bench:simulation')
  .option(
    '--runs <count>',
    'runs for each cell of the first table; others scale with it',
    Number,
    40,
  )
  .option('--first-seed <seed>', 'where the seeds start', Number, 1)
  .option('--only <regexp>', 'only the tables whose titles match')
  .parse();
const { runs, firstSeed, only } = program.opts<{
  runs: number;
  firstSeed: number;
  only?: string;
}>();
let seed = firstSeed;

/** The findings of `count` runs of each shape, heap and goroutine in turn unless the kind is set. */
function judged(shapes: Shape[], count: number, variation: Variation): Finding[][] {
  return shapes.flatMap((shape) =>
    Array.from({ length: Math.ceil(count) }, () => {
      const kind = seed % 2 ? 'heap' : 'goroutine';
      return analyze(simulate({ seed: seed++, shape, kind, ...variation })).findings;
    }),
  );
}

const isLeak = ({ verdict }: Finding): boolean => verdict === 'leak';
const isSubject = ({ site }: Finding): boolean => site?.function === SUBJECT;
const caught = (findings: Finding[]): boolean =>
  findings.some((each) => isLeak(each) && isSubject(each));
const alarmed = (findings: Finding[]): boolean => findings.some(isLeak);
const suspected = (findings: Finding[]): boolean => findings.length > 0 && !alarmed(findings);

function share<T>(all: T[], test: (item: T) => boolean): string {
  return `${((100 * all.filter(test).length) / all.length).toFixed(all.length > 200 ? 1 : 0)}%`;
}

function byShape(): string[][] {
  const sizes = [25, 100, 1000];
  const rows = (shapes: Record<string, Shape>, label: string, test: typeof caught): string[][] =>
    Object.entries(shapes).map(([name, shape]) => [
      `${label}: ${name}`,
      ...sizes.map((size) => share(judged([shape], runs, { size }), test)),
    ]);
  return [
    ['called a leak, by samples or goroutines involved', ...sizes.map(String)],
    ...rows(LEAKING, 'leak', caught),
    ...rows(HEALTHY, 'healthy', alarmed),
  ];
}

/** One row for each variation, over all shapes. */
function across(
  title: string,
  variations: [label: string, Variation, weight: number][],
): string[][] {
  return [
    [title, 'leaking runs', 'caught', 'healthy runs', 'called a leak', 'only suspect'],
    ...variations.map(([label, variation, weight]) => {
      const leaking = judged(Object.values(LEAKING), runs * weight, variation);
      const healthy = judged(Object.values(HEALTHY), runs * weight, variation);
      const cells = [
        leaking.length,
        share(leaking, caught),
        healthy.length,
        share(healthy, alarmed),
      ];
      return [label, ...cells.map(String), share(healthy, suspected)];
    }),
  ];
}

/** An alert may wait until the verdict has stood for this many snapshots in a row. */
const HOLD = 15;

function longestAlarm(digests: Digest[], from: number): number {
  let longest = 0;
  for (let count = from, streak = 0; count <= digests.length; count++) {
    streak = analyze(digests.slice(0, count)).verdict === 'leak' ? streak + 1 : 0;
    longest = Math.max(longest, streak);
  }
  return longest;
}

/** A healthy service judged again after every snapshot, from its tenth on. */
function repeated(): string[][] {
  const row = (name: string, label: string, count: number, variation: Variation): string[] => {
    const alarms = Array.from({ length: Math.ceil(count) }, () =>
      longestAlarm(simulate({ seed: seed++, shape: HEALTHY[name], warm: true, ...variation }), 10),
    );
    return [
      label,
      String(alarms.length),
      share(alarms, (each) => each > 0),
      share(alarms, (each) => each >= HOLD),
    ];
  };
  const steady = 'steady turnover';
  return [
    ['healthy service', 'runs', 'ever called a leak', `for ${HOLD} snapshots in a row`],
    row(steady, `${steady}, 60 snapshots, 30 sites`, 2 * runs, {}),
    row(steady, `${steady}, 60 snapshots, 1,000 sites`, runs / 4, { sites: 1000 }),
    row(steady, `${steady}, 360 snapshots, 30 sites`, runs / 4, { length: 360 }),
    row(steady, `${steady}, 60 snapshots from a cold start`, runs, { warm: false }),
    ...[
      'one load',
      'spikes',
      'traffic wave',
      'batches',
      'random-walk queue',
      'saturating warm-up',
      'warm-up',
    ].map((name) => row(name, `${name}, 60 snapshots`, runs / 2, {})),
  ];
}

function speed(): string[][] {
  const rows = [1440, 10_000].map((length) => {
    const digests = simulate({ seed: seed++, shape: LEAKING.steady, length, sites: 5000 });
    const start = process.cpuUsage();
    const { findings } = analyze(digests);
    const { user, system } = process.cpuUsage(start);
    return [
      String(length),
      `${((user + system) / 1e6).toFixed(2)} s`,
      caught(findings) ? 'yes' : 'no',
      String(findings.filter(isLeak).length),
    ];
  });
  return [['snapshots of 5,000 sites', 'CPU time to analyze', 'caught', 'leaks reported'], ...rows];
}

const TABLES: Record<string, () => string[][]> = {
  shapes: byShape,
  length: () =>
    across('snapshots', [
      ['10', { length: 10 }, 0.2],
      ['20', { length: 20 }, 0.2],
      ['60', {}, 0.2],
      ['60, a third of them lost', { lost: 1 / 3 }, 0.2],
      ['360', { length: 360 }, 0.1],
      ['1,440', { length: 1440 }, 0.05],
      ['10,000', { length: 10_000 }, 0.02],
    ]),
  sites: () =>
    across('sites', [
      ['30', { kind: 'heap' }, 0.2],
      ['500', { kind: 'heap', sites: 500 }, 0.1],
      ['5,000', { kind: 'heap', sites: 5000 }, 0.04],
    ]),
  repeated,
  speed,
};

for (const [title, measure] of Object.entries(TABLES)) {
  // Each table has seeds of its own, so that it comes out the same when it is run alone.
  seed = firstSeed + 100_000 * Object.keys(TABLES).indexOf(title);
  if (new RegExp(only ?? '').test(title)) console.log(`${title}\n\n${table(measure())}\n`);
}
