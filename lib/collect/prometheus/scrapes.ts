import { groupBy } from '@/lib/util/collections';
import { versionInMetrics } from '../polling/version';
import { agree, scrapeKey, targetKey, whereaboutsOf, type Whereabouts } from './labels';
import type { SeriesLabels, StepSeries } from './reply';

/** One target, as one Prometheus and one job scraped it. An HA pair gives two of a process. */
export interface Scrape {
  key: string;
  labels: SeriesLabels;
  where: Whereabouts;
  /** By step: when the sample was taken. A step with no sample of its own is left out. */
  times: Map<number, number>;
  builds: ScrapedBuild[];
}

export interface ScrapedBuild {
  version?: string;
  goVersion?: string;
  /** The steps at which it was reported. */
  steps: number[];
}

/** `times` answers `scrapesQuery`, and `builds` answers `buildsQuery`. */
export function scrapesOf(times: StepSeries[], builds: StepSeries[], stepMs: number): Scrape[] {
  const buildsByTarget = groupBy(builds, ({ labels }) => targetKey(labels));
  const scrapes = [...groupBy(times, ({ labels }) => scrapeKey(labels))].map(([key, series]) => {
    const { labels } = series[0];
    const sampled = new Map<number, number>();
    for (const [step, seconds] of series.flatMap(({ values }) => [...values])) {
      const at = Math.round(seconds * 1000);
      if (at > (sampled.get(step) ?? step - stepMs) && at <= step) sampled.set(step, at);
    }
    const where = whereaboutsOf(labels);
    const own = (buildsByTarget.get(targetKey(labels)) ?? []).filter((build) =>
      agree(where, whereaboutsOf(build.labels), ['pod', 'namespace', 'container', 'cluster']),
    );
    // OpenTelemetry keeps the pod's name in target_info, and not on each series.
    const resource = own.find((build) => build.labels.__name__ === 'target_info')?.labels;
    const all = { ...resource, ...labels };
    return { key, labels: all, where: whereaboutsOf(all), times: sampled, builds: buildsOf(own) };
  });
  return scrapes.filter((scrape) => scrape.times.size > 0);
}

/** The version is read as a poll would read it, so that the two agree. */
function buildsOf(series: StepSeries[]): ScrapedBuild[] {
  const steps = new Set(series.flatMap(({ values }) => [...values.keys()]));
  const presentAt = (step: number): StepSeries[] => series.filter(({ values }) => values.has(step));
  const spells = groupBy(steps, (step) => series.map(({ values }) => values.has(step)).join());
  return [...spells.values()].map((own) => {
    const present = presentAt(own[0]).map(({ labels }) => labels);
    const { version, exported_version: shadowed = version } =
      present.find((labels) => labels.__name__ === 'go_info') ?? {};
    return {
      version: versionInMetrics(Buffer.from(present.map(pageLine).join(''))),
      goVersion: /^go\d[\w.]*/.exec(shadowed ?? '')?.[0],
      steps: own,
    };
  });
}

function pageLine({ __name__: name, ...labels }: SeriesLabels): string {
  const own = { ...labels, version: labels.exported_version ?? labels.version };
  const pairs = Object.entries(own).map(
    ([label, value = '']) => `${label.replaceAll('.', '_')}=${JSON.stringify(value)}`,
  );
  return `${name}{${pairs.join(',')}} 1\n`;
}
