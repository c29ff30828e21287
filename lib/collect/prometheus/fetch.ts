import { batches } from '@/lib/store/store';
import { sumOf } from '@/lib/util/collections';
import { formatCount } from '@/lib/util/display';
import { QueryError, type PrometheusClient } from './client';
import { stepCount, type QuerySteps } from './plan';
import { buildsQuery, containersQuery, figuresQuery, floorsQuery, scrapesQuery } from './queries';
import { readMatrix } from './reply';
import { scrapesOf, type Scrape } from './scrapes';

/** Keeps a query under the size that proxies and Mimir accept. */
const PODS_A_QUERY = 150;
/** More scrapes than this at one time are a cluster, and not a service. */
const MOST_SCRAPES = 1000;

/** The large replies are still bytes, for a worker to read. */
export interface Fetched {
  steps: QuerySteps;
  scrapes: Scrape[];
  figures?: Uint8Array;
  floors?: Uint8Array;
  containers: Uint8Array[];
}

export async function fetchSteps(
  client: PrometheusClient,
  selector: string,
  steps: QuerySteps,
): Promise<Fetched> {
  const ask = (query: string): Promise<Uint8Array> => client.queryRange(query, steps);
  const times = readMatrix(await ask(scrapesQuery(selector)));
  if (times.length === 0) return { steps, scrapes: [], containers: [] };
  const atOnce = sumOf(times, ({ values }) => values.size) / stepCount(steps);
  if (atOnce > MOST_SCRAPES) {
    throw new QueryError(
      `The selector matches about ${formatCount(Math.round(atOnce))} targets at a time, but the limit is ${formatCount(MOST_SCRAPES)}. Narrow it to one service.`,
    );
  }
  const scrapes = scrapesOf(times, readMatrix(await ask(buildsQuery(selector))), steps.stepMs);
  const figures = await ask(figuresQuery(selector));
  const floors = await ask(floorsQuery(selector));
  const pods = new Set(scrapes.flatMap(({ where }) => where.pod ?? []));
  const containers: Uint8Array[] = [];
  for (const some of batches([...pods], PODS_A_QUERY)) {
    containers.push(await ask(containersQuery(some)));
  }
  return { steps, scrapes, figures, floors, containers };
}
