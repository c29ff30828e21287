/**
 * Backfills simulated services from a real Prometheus into the built server, and scores the
 * verdicts. Usage: prometheus.ts [FIRST_SEED] [SEEDS] [DATA_DIR], or prometheus.ts cost.
 */
import { groupBy } from '@/lib/util/collections';
import { simulate } from '../support/fleet';
import { startPrometheus, writeHistory } from '../support/prometheus';
import { eventually, startServer } from '../support/server';
import { measureCost } from './prometheus/cost';
import { drawCases } from './prometheus/shapes';

async function scoreSeed(seed: number, dataDir?: string) {
  const cases = drawCases(seed, Date.now());
  function* histories() {
    for (const { fleet } of cases) yield* simulate(fleet).histories;
  }
  const prometheus = await startPrometheus({ data: await writeHistory(histories()) });
  const server = await startServer({ dataDir, env: { LEAKSCOPE_PROMETHEUS_URL: prometheus.url } });
  const path = (name: string) => `/api/v1/services/${name}`;
  for (const { fleet } of cases) {
    await server.api('PUT', `${path(fleet.name)}/prometheus`, { selector: `job="${fleet.name}"` });
  }
  const scored = [];
  for (const { kind, leaks, fleet } of cases) {
    const isRead = async () => (await server.get(`${path(fleet.name)}/prometheus`)).source.progress;
    await eventually(fleet.name, async () => (await isRead()) === 1, 600_000);
    const { verdict } = await server.get(`${path(fleet.name)}/findings?retained=true`);
    scored.push({ kind, leaks, verdict: verdict as string });
  }
  await Promise.all([server.stop(), prometheus.stop()]);
  return scored;
}

async function scoreVerdicts(first: number, count: number, dataDir?: string) {
  const scored = [];
  for (let seed = first; seed < first + count; seed++) {
    scored.push(...(await scoreSeed(seed, dataDir && `${dataDir}/${seed}`)));
  }
  const groups = [
    ...groupBy(scored, ({ kind }) => kind),
    ...groupBy(scored, ({ leaks }) => (leaks ? 'all that leak' : 'all that do not')),
  ];
  const verdicts = ['leak', 'suspect', 'healthy', 'insufficient-data'];
  const counts = (own: { verdict: string }[]) =>
    Object.fromEntries(verdicts.map((v) => [v, own.filter(({ verdict }) => verdict === v).length]));
  console.table(Object.fromEntries(groups.map(([kind, own]) => [kind, counts(own)])));
}

const [first = '102', count = '3', dataDir] = process.argv.slice(2);
await (first === 'cost' ? measureCost() : scoreVerdicts(Number(first), Number(count), dataDir));
