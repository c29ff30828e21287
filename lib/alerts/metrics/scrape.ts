import { collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import type { App } from '@/lib/platform/app';
import { promptly } from '@/lib/store/connection/prompt';
import { listAnalyses } from '@/lib/store/findings';
import { serviceNames } from '../replies';
import { archiveFamilies } from './archive';
import { family, type Family } from './family';
import { findingFamilies } from './findings';
import { alertFamilies, analysisFamily, queueFamily, targetFamilies } from './health';

/** Prometheus waits 10 s for a scrape unless told. */
const DATABASE_WAIT_MS = 4000;

let processMetrics: Registry | undefined;

/** Made at the first scrape, so that its observers cost nothing where nobody asks. */
function processRegistry(): Registry {
  if (processMetrics) return processMetrics;
  const register = (processMetrics = new Registry());
  collectDefaultMetrics({ register });
  // These are gauges with a counter's suffix, which Prometheus's own checker refuses.
  for (const what of ['handles', 'requests', 'resources']) {
    register.removeSingleMetric(`nodejs_active_${what}_total`);
  }
  return register;
}

/** The process's own figures are still given when the database fails, which is when they matter. */
export async function scrape(app: App): Promise<{ text: string; contentType: string }> {
  const reading = promptly(app.store, storedFamilies(app), DATABASE_WAIT_MS);
  const stored = await reading.catch((err: unknown) => {
    app.log.error({ err }, 'Metrics could not be read from the database');
  });
  const up = family('database_up', '1 when the database answers.', [[{}, stored ? 1 : 0]]);
  const registry = Registry.merge([processRegistry()]);
  for (const each of [up, queueFamily(app), ...(stored ?? [])]) register(registry, each);
  return { text: await registry.metrics(), contentType: registry.contentType };
}

async function storedFamilies(app: App): Promise<Family[]> {
  const { store } = app;
  const names = await serviceNames(store);
  const judged = (await listAnalyses(store)).flatMap((analysis) => {
    const service = names.get(analysis.serviceId);
    return service === undefined ? [] : { ...analysis, service };
  });
  return [
    ...findingFamilies(judged),
    ...(await targetFamilies(store, names)),
    ...(await alertFamilies(store)),
    await analysisFamily(store),
    ...(await archiveFamilies(app)),
  ];
}

function register(registry: Registry, { name, help, samples }: Family): void {
  if (samples.length === 0) return;
  const labelNames = Object.keys(samples[0][0]);
  const gauge = new Gauge({ name: `leakscope_${name}`, help, labelNames, registers: [registry] });
  for (const [labels, value] of samples) gauge.set(labels, value);
}
