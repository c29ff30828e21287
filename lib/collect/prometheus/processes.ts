/** Turns scrapes into processes, each with one reading a step however often it was scraped. */
import { figuresOf, seriesKey } from '@/lib/formats/runtime/series-names';
import type { Metrics } from '@/lib/profile/metrics';
import { isSameStart } from '@/lib/profile/series/restart';
import { groupBy } from '@/lib/util/collections';
import { toLabel } from '../names';
import { agree, scrapeKey, type Whereabouts } from './labels';
import type { StepSeries } from './reply';
import type { Scrape } from './scrapes';

export interface ProcessPoint {
  step: number;
  /** When it was scraped. */
  at: number;
  metrics: Metrics;
  version?: string;
  goVersion?: string;
}

export interface ScrapedProcess {
  /** What it is called where the service does not know it by another name. */
  name: string;
  where: Whereabouts;
  /** In time order, and never empty. */
  points: ProcessPoint[];
}

export interface Naming {
  /** A person's choice, or empty. */
  instanceLabel: string;
  /** What has had to be added to names, since processes shared one. It only grows. */
  qualifiers: Qualifier[];
}

const QUALIFIERS = ['container', 'namespace', 'cluster', 'instance', 'job'] as const;
export type Qualifier = (typeof QUALIFIERS)[number];

interface Sampled extends Scrape {
  points: Map<number, ProcessPoint>;
}

/** `figures` answers `figuresQuery`, and `floors` answers `floorsQuery`. */
export function processesOf(
  scrapes: Scrape[],
  replies: { figures: StepSeries[]; floors: StepSeries[] },
  naming: Naming,
): { processes: ScrapedProcess[]; qualifiers: Qualifier[] } {
  const [figures, floors] = [replies.figures, replies.floors].map((series) =>
    groupBy(series, ({ labels }) => scrapeKey(labels)),
  );
  const sampled = scrapes
    .map((one) => ({ ...one, points: pointsOf(one, figures.get(one.key), floors.get(one.key)) }))
    .filter(({ points }) => points.size > 0);
  const qualifiers = [...naming.qualifiers];
  for (;;) {
    const groups = [...groupBy(sampled, (one) => nameOf(one, { ...naming, qualifiers }))];
    const needed = groups.map(([, own]) => tellingPart(own)).find(Boolean);
    if (!needed || qualifiers.includes(needed)) {
      return { processes: groups.map(([name, own]) => merged(name, own)), qualifiers };
    }
    qualifiers.push(needed);
  }
}

function pointsOf(
  { times, builds }: Scrape,
  figures: StepSeries[] = [],
  floors: StepSeries[] = [],
): Map<number, ProcessPoint> {
  const keyed = figures.flatMap(({ labels, values }) => {
    const key = seriesKey(labels.__name__ ?? '', (name) => labels[name]);
    return key ? { key, values } : [];
  });
  const buildAt = new Map(builds.flatMap((build) => build.steps.map((step) => [step, build])));
  const points = new Map<number, ProcessPoint>();
  for (const [step, at] of times) {
    const values = new Map<string, number>();
    for (const series of keyed) {
      const value = series.values.get(step);
      if (value !== undefined) values.set(series.key, value);
    }
    const metrics: Metrics = figuresOf(values);
    if (Object.keys(metrics).length === 0) continue;
    const floor = floors[0]?.values.get(step);
    if (floor !== undefined && 'heap_alloc_bytes' in metrics) metrics.heap_floor_bytes = floor;
    const { version, goVersion } = buildAt.get(step) ?? {};
    points.set(step, { step, at, metrics, version, goVersion });
  }
  return points;
}

function nameOf({ labels, where }: Scrape, { instanceLabel, qualifiers }: Naming): string {
  const chosen = Object.hasOwn(labels, instanceLabel) ? labels[instanceLabel] : undefined;
  const base = chosen ?? where.pod ?? where.instance ?? where.host ?? where.job;
  return toLabel([base, ...qualifiers.map((part) => where[part])].filter(Boolean).join('/'));
}

/** What tells apart two of these that are different processes, if there are such. */
function tellingPart(namesakes: Sampled[]): Qualifier | undefined {
  for (const [i, a] of namesakes.entries()) {
    const b = namesakes.slice(0, i).find((other) => runSideBySide(a, other));
    if (b) return QUALIFIERS.find((part) => a.where[part] !== b.where[part]);
  }
  return undefined;
}

/** Around a restart, two scrapes of one process differ too. So one step proves nothing. */
function runSideBySide(a: Sampled, b: Sampled): boolean {
  const shared = [...a.points.keys()].filter((step) => b.points.has(step));
  if (shared.length > 0 && !agree(a.where, b.where, ['container', 'namespace'])) return true;
  const differsAt = (step: number): boolean => {
    const [one, other] = [a, b].map(({ points }) => points.get(step)!.metrics.start_time_seconds);
    return one && other
      ? !isSameStart(one, other)
      : !agree(a.where, b.where, ['cluster', 'instance']);
  };
  return shared.length > 1 && shared.every(differsAt);
}

/** A point is all from one scrape, so that its figures are of one moment. The fullest is taken. */
function merged(name: string, copies: Sampled[]): ScrapedProcess {
  const size = ({ metrics }: ProcessPoint): number => Object.keys(metrics).length;
  const all = copies.flatMap(({ points }) => [...points.values()]);
  const points = [...groupBy(all, ({ step }) => step).values()]
    .map((same) => same.sort((a, b) => size(b) - size(a) || b.at - a.at)[0])
    .sort((a, b) => a.step - b.step);
  const known = copies.flatMap(({ where }) => Object.entries(where).filter(([, value]) => value));
  return { name, where: Object.fromEntries(known), points };
}
