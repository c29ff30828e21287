import type { z } from 'zod';
import { unnamedFrames } from '@/lib/formats/addresses';
import { comparisonNote } from '@/lib/profile/comparable';
import { listLabels } from '@/lib/profile/filter';
import { chooseType, sharedTypes } from '@/lib/profile/sample-type';
import { formatSelection, type RangeSelection } from '@/lib/profile/series/selection';
import { snapshotJson, type SnapshotSummary } from '@/lib/profile/series/summary';
import { getServiceById } from '@/lib/store/services';
import { findNeighbours, listSummaries } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { loadSides, stampOf, type LoadedSelection } from './load';
import type { SidesQuery } from './queries';
import { hasStacks } from '@/lib/profile/kinds';
import type { aboutSchema, sideFactsSchema } from './schemas/about';

const LABEL_LIMIT = 200;
const HISTORY_REACH_MS = 12 * 3_600_000;

export type SideFacts = z.infer<typeof sideFactsSchema>;
export type About = z.infer<typeof aboutSchema>;

export async function aboutView(
  store: Store,
  query: SidesQuery & { readOnly: boolean },
): Promise<About> {
  const { target, base } = await loadSides(store, query);
  const sides = base ? [base, target] : [target];
  const all = sides.flatMap((side) => side.summaries);
  const hasTypes = !!base || hasStacks(target.snapshot.kind);
  const about: About = {
    stamp: stampOf(all),
    kind: target.snapshot.kind,
    types: hasTypes ? sharedTypes(target.snapshot, base?.snapshot) : [],
    defaultType: hasTypes ? chooseType(target.snapshot, base?.snapshot).type : '',
    labels: listLabels(
      sides.map((side) => side.snapshot),
      LABEL_LIMIT,
    ),
    target: await factsOf(store, target),
    base: base && (await factsOf(store, base)),
    mixesBuilds: (['version', 'buildId'] as const).some(
      (field) => distinct(all.map((summary) => summary[field] ?? '')).filter(Boolean).length > 1,
    ),
    note: base && comparisonNote(base.snapshot, target.snapshot),
    hasBareAddresses: unnamedFrames(target.snapshot).length > 0,
    readOnly: query.readOnly,
  };
  if (!base && 'service' in query.target) {
    const earlier = startOf(query.target, all);
    return { ...about, history: formatSelection(query.target), earlier };
  }
  if (query.readOnly || all[0].serviceId !== all[all.length - 1].serviceId) return about;
  if (base) return { ...about, history: formatSelection(spanOf(about.target.service, all)) };
  return { ...about, ...(await surroundings(store, about.target.service, all[0])) };
}

function distinct(values: string[]): string[] {
  return [...new Set(values)];
}

function iso(time: number): string {
  return new Date(time).toISOString();
}

async function factsOf(store: Store, { summaries }: LoadedSelection): Promise<SideFacts> {
  const newest = summaries[summaries.length - 1];
  const { name } = await getServiceById(store, newest.serviceId);
  return {
    service: name,
    count: summaries.length,
    from: iso(summaries[0].capturedAt),
    to: iso(newest.capturedAt),
    instances: distinct(summaries.map(({ instance }) => instance)),
    versions: distinct(summaries.map(({ version }) => version)),
    newest: snapshotJson(newest, name),
  };
}

/** The first tenth of a range. */
function startOf(range: RangeSelection, summaries: SnapshotSummary[]): About['earlier'] {
  const [from, last] = [summaries[0].capturedAt, summaries[summaries.length - 1].capturedAt];
  if (from === last) return undefined;
  const to = Math.round(from + (last - from) / 10);
  return { selection: formatSelection({ ...range, from, to }), at: iso(from) };
}

function spanOf(service: string, summaries: SnapshotSummary[]): RangeSelection {
  const times = summaries.map(({ capturedAt }) => capturedAt).sort((a, b) => a - b);
  const instances = distinct(summaries.map(({ instance }) => instance));
  return {
    service,
    kind: summaries[0].kind,
    from: times[0],
    to: times[times.length - 1],
    instance: instances.length === 1 ? instances[0] : undefined,
  };
}

async function surroundings(
  store: Store,
  service: string,
  { id, serviceId, kind, instance, version, capturedAt }: SnapshotSummary,
): Promise<Partial<About>> {
  const series = { kind, instance };
  const from = Math.max(0, capturedAt - HISTORY_REACH_MS);
  const { before, after } = await findNeighbours(store.db, serviceId, series, [
    capturedAt,
    capturedAt,
  ]);
  const ofVersion = { ...series, version, from, to: capturedAt };
  const [oldest] = await listSummaries(store.db, serviceId, ofVersion, { limit: 1 });
  const earlier = oldest && oldest.id !== id ? oldest : before;
  // The window reaches at least to both neighbours, however far apart captures are.
  const window = {
    from: Math.min(from, before?.capturedAt ?? Infinity),
    to: Math.max(capturedAt + HISTORY_REACH_MS, after?.capturedAt ?? 0),
  };
  return {
    previous: before?.id,
    next: after?.id,
    earlier: earlier && { selection: earlier.id, at: iso(earlier.capturedAt) },
    history: before || after ? formatSelection({ service, ...series, ...window }) : undefined,
  };
}
