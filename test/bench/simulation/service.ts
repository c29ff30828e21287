import { digest, type Digest } from '@/lib/detect/input/digest';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Snapshot } from '@/lib/profile/model';
import { Random } from './random';
import { churn, type History, type Setting, type Shape } from './shapes';

export const SUBJECT = 'app.subject';
export const SAMPLE_BYTES = 512 * 1024;
export const START = Date.UTC(2026, 0, 5);

export interface Simulation {
  seed: number;
  /** What the subject does. Every other site is healthy. */
  shape: Shape;
  kind?: 'heap' | 'goroutine';
  length?: number;
  size?: number;
  /** Healthy sites beside the subject. */
  sites?: number;
  /** The process has been up for long, so none of the other sites is warming up. */
  warm?: boolean;
  intervalMs?: number;
  /** The share of snapshots that are lost, some singly and some in one outage. */
  lost?: number;
  instance?: string;
  version?: string;
  start?: number;
  line?: number;
}

/**
 * Site sizes fall off as in real heaps. Lifetimes run from a moment to many windows, so much of
 * the noise looks like a trend, and a third of the sites are warming up.
 */
function background(random: Random, length: number, rank: number, warm = false): History {
  const setting: Setting = { random, length, size: 60 / rank ** 0.65 };
  if (warm || random.uniform() > 1 / 3)
    return churn(setting, () => 1, random.magnitude(0.2, 3 * length));
  const constant = random.magnitude(0.01, 0.15);
  return churn(setting, (time) => 1 - Math.exp(-time / constant), constant * length);
}

function stacksFor(sites: number, line: number): Snapshot {
  const builder = new SnapshotBuilder([]);
  for (let site = 0; site <= sites; site++) {
    const name = site === 0 ? SUBJECT : `app.healthy${site}`;
    builder.stack([builder.frame({ function: name, file: 'app/app.go', line: line + site })]);
  }
  return builder.build({ kind: 'heap', format: 'simulation' });
}

/** One instance's digests. A heap profile is as old as the last collection, so some repeat. */
export function simulate(simulation: Simulation): Digest[] {
  const { seed, shape, kind = 'heap', length = 60, size = 100, sites = 30, lost = 0 } = simulation;
  const { instance, version, intervalMs = 60_000, start = START, line = 10 } = simulation;
  const random = new Random(seed);
  const base = stacksFor(sites, line);
  const runLength = Math.ceil(length / (shape.runs ?? 1));
  const stale = kind === 'heap' ? random.between(0, 0.3) : 0;
  const outage = random.between(0.1, 0.8) * length;
  const digests: Digest[] = [];
  for (let first = 0; first < length; first += runLength) {
    const histories = [shape.make({ random, length: runLength, size })];
    for (let rank = 1; rank <= sites; rank++)
      histories.push(background(random, runLength, rank, simulation.warm));
    const allocated = new Float64Array(histories.length);
    let snapshot: Snapshot | undefined;
    for (let i = 0; i < runLength && first + i < length; i++) {
      histories.forEach(({ born }, site) => (allocated[site] += born[i]));
      if (!snapshot || random.uniform() >= stale)
        snapshot = snapshotOf(base, kind, histories, allocated, i);
      const index = first + i;
      if (random.uniform() < lost / 2 || (index >= outage && index < outage + (lost / 2) * length))
        continue;
      const meta = { id: `${kind}-${index}`, at: start + index * intervalMs, instance, version };
      digests.push(digest(snapshot, { ...meta, run: kind === 'heap' ? null : String(first) }));
    }
  }
  return digests;
}

function snapshotOf(
  base: Snapshot,
  kind: 'heap' | 'goroutine',
  histories: History[],
  allocated: Float64Array,
  at: number,
): Snapshot {
  const live = Float64Array.from(histories, (history) => history.live[at]);
  const samples = {
    sampleStacks: Uint32Array.from(histories.keys()),
    sampleTraits: new Uint32Array(live.length),
  };
  if (kind === 'goroutine') {
    return {
      ...base,
      ...samples,
      kind,
      sampleTypes: [{ type: 'goroutine', unit: 'count' }],
      values: [live.map(Math.round)],
    };
  }
  return {
    ...base,
    ...samples,
    sampleTypes: ['inuse_space', 'alloc_space'].map((type) => ({ type, unit: 'bytes' })),
    values: [live, allocated].map((counts) => counts.map((count) => count * SAMPLE_BYTES)),
  };
}
