import { isDeepStrictEqual } from 'node:util';
import { totalsOf } from '@/lib/profile/model';
import type { TaskContext } from '@/lib/platform/task';
import { packFile, type PackedFile } from '@/lib/store/snapshots/files';
import { insertInvestigation } from '@/lib/store/investigations';
import { saveSnapshots, type NewSnapshot } from '@/lib/store/snapshots/save';
import { createService, findService, isUniqueViolation } from '@/lib/store/services';
import { listSummaries } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { allOrNothing } from '@/lib/store/transaction';
import type { BundleHeader } from './bundle-format';
import { readBundle, type Bundle, type BundledSnapshot } from './bundle-read';
import { relink } from './bundle-relink';
import type { Investigation } from '@/lib/model/investigation';

/** Snapshots are saved in groups, which is quicker. This bounds a group's memory. */
const GROUP = { snapshots: 50, samples: 500_000 };

/**
 * Stores all of a bundle or none of it. Snapshots join the service of the same name. Those that it
 * has already are not stored again.
 */
export async function importBundle(
  { store, limits }: TaskContext,
  bytes: Uint8Array,
): Promise<Investigation> {
  // All that needs no database is done first, since other writers wait for the rest.
  const bundle = readBundle(bytes, limits);
  for (const view of bundle.header.investigation.views) relink(view, new Map(), new Map());
  const files = bundle.files.map(packFile);
  const attempt = (): Promise<Investigation> =>
    allOrNothing(store, (within) => storeBundle(within, bundle, files));
  return attempt().catch((error: unknown) => {
    // Someone else made one of its services meanwhile.
    if (isUniqueViolation(error)) return attempt();
    throw error;
  });
}

async function storeBundle(
  store: Store,
  bundle: Bundle,
  files: PackedFile[],
): Promise<Investigation> {
  const { views, ...fields } = bundle.header.investigation;
  const services: { id: string; isNew: boolean }[] = [];
  for (const entry of bundle.header.services) services.push(await serviceFor(store, entry));
  const newIds = new Map<string, string>();
  const taken = new Set<string>();
  function link(bundledId: string, id: string): void {
    newIds.set(bundledId, id);
    taken.add(id);
  }
  for (const group of inGroups(bundle.snapshots())) {
    const { id: serviceId, isNew } = services[group[0].record.service];
    const unknown: BundledSnapshot[] = [];
    for (const bundled of group) {
      // Two of the bundle's own may look alike, and must not both become one.
      const twins = isNew ? [] : await twinsOf(store, serviceId, bundled);
      const twin = twins.find((known) => !taken.has(known));
      if (twin) link(bundled.record.id, twin);
      else unknown.push(bundled);
    }
    const saved = await saveSnapshots(
      store,
      serviceId,
      unknown.map((one) => toSave(one, files)),
    );
    unknown.forEach(({ record }, i) => link(record.id, saved[i].summary.id));
  }
  const newNames = new Map(
    bundle.header.services.flatMap(({ name, aliases }) =>
      aliases.map((alias) => [alias, name] as const),
    ),
  );
  return insertInvestigation(
    store,
    fields,
    views.map((view) => relink(view, newIds, newNames)),
  );
}

/** A service that is here already keeps its own settings. */
async function serviceFor(
  store: Store,
  { name, memoryLimitBytes, sourceTemplate }: BundleHeader['services'][number],
): Promise<{ id: string; isNew: boolean }> {
  const known = await findService(store, name);
  const { id } = known ?? (await createService(store, name, { memoryLimitBytes, sourceTemplate }));
  return { id, isNew: !known };
}

/** The ids of stored snapshots that are the same capture. */
async function twinsOf(
  store: Store,
  serviceId: string,
  { record, snapshot }: BundledSnapshot,
): Promise<string[]> {
  const { instance, version, capturedAt, upload } = record;
  const series = { kind: snapshot.kind, instance, version, from: capturedAt, to: capturedAt };
  const figures = [totalsOf(snapshot), snapshot.format, upload?.name ?? null];
  return (await listSummaries(store.db, serviceId, series))
    .filter((known) => isDeepStrictEqual([known.totals, known.format, known.fileName], figures))
    .map(({ id }) => id);
}

/** Each group is of one service. */
function* inGroups(snapshots: Iterable<BundledSnapshot>): Generator<BundledSnapshot[]> {
  let [group, samples]: [BundledSnapshot[], number] = [[], 0];
  for (const bundled of snapshots) {
    const isFull = group.length >= GROUP.snapshots || samples >= GROUP.samples;
    if (isFull || (group.length > 0 && group[0].record.service !== bundled.record.service)) {
      yield group;
      [group, samples] = [[], 0];
    }
    group.push(bundled);
    samples += bundled.snapshot.sampleStacks.length;
  }
  if (group.length > 0) yield group;
}

function toSave({ record, snapshot }: BundledSnapshot, files: PackedFile[]): NewSnapshot {
  const { instance, version, capturedAt, timeSource, origin } = record;
  const upload = record.upload && {
    ...record.upload,
    file: files[record.upload.file],
    isUndated: false,
  };
  return { snapshot, instance, version, capturedAt, timeSource, origin, upload };
}
