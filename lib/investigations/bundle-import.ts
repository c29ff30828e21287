import { isDeepStrictEqual } from 'node:util';
import { totalsOf } from '@/lib/profile/model';
import type { TaskContext } from '@/lib/platform/task';
import { packFile } from '@/lib/store/snapshots/files';
import { insertInvestigation, type NewView } from '@/lib/store/investigations';
import { saveSnapshots, type NewSnapshot } from '@/lib/store/snapshots/save';
import { ensureService, findService, updateService, type Service } from '@/lib/store/services';
import { listSummaries } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { sidesAt } from '@/lib/views/address';
import type { BundleHeader } from './bundle-format';
import { readBundle, type BundledSnapshot } from './bundle-read';
import type { NewViewFields } from './fields';
import { parsePagePath } from './freeze';
import type { Investigation } from '@/lib/model/investigation';

/** Snapshots join the service of the same name. Those that it has already are not stored again. */
export async function importBundle(
  { store, limits }: TaskContext,
  bytes: Uint8Array,
): Promise<Investigation> {
  const bundle = readBundle(bytes, limits);
  const { views, ...fields } = bundle.header.investigation;
  // A bad path is refused before anything is stored.
  for (const view of views) relink(view, new Map(), new Map());

  const services: Service[] = [];
  for (const entry of bundle.header.services) services.push(await serviceFor(store, entry));
  const files = bundle.files.map(packFile);
  const newIds = new Map<string, string>();
  const taken = new Set<string>();
  for (const bundled of bundle.snapshots()) {
    const { id, service, upload } = bundled.record;
    const own = upload && { ...upload, file: files[upload.file], isUndated: false };
    const serviceId = services[service].id;
    // Two of the bundle's own may look alike, and must not both become one.
    const twin = (await twinsOf(store, serviceId, bundled)).find((known) => !taken.has(known));
    newIds.set(id, twin ?? (await save(store, serviceId, bundled, own)));
    taken.add(newIds.get(id)!);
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
): Promise<Service> {
  const known = await findService(store, name);
  if (known) return known;
  return updateService(store, await ensureService(store, name), {
    memoryLimitBytes,
    sourceTemplate,
  });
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

async function save(
  store: Store,
  serviceId: string,
  { record, snapshot }: BundledSnapshot,
  upload: NewSnapshot['upload'],
): Promise<string> {
  const { instance, version, capturedAt, timeSource, origin } = record;
  const item = { snapshot, instance, version, capturedAt, timeSource, origin, upload };
  return (await saveSnapshots(store, serviceId, [item]))[0].summary.id;
}

/** Points a view at the snapshots and services as they are known here. */
function relink(
  view: NewViewFields,
  newIds: Map<string, string>,
  newNames: Map<string, string>,
): NewView {
  const { pathname, searchParams } = parsePagePath(view.path);
  for (const [name, value] of [...searchParams]) {
    const renamed = (name === 'service' ? newNames : newIds).get(value);
    if (renamed) searchParams.set(name, renamed);
  }
  const [before] = sidesAt(pathname, searchParams, 0).map(({ selection }) => selection);
  const segments = pathname.split('/');
  if (before && segments[2]) {
    const renamed =
      'snapshot' in before ? newIds.get(before.snapshot) : newNames.get(before.service);
    if (renamed) segments[2] = encodeURIComponent(renamed);
  }
  const page = segments.join('/');
  // What had been deleted before the export selects nothing, and must not match data that is here.
  const [ids, names] = [new Set(newIds.values()), new Set(newNames.values())];
  const selections = sidesAt(page, searchParams, 0).map(({ selection }) => selection);
  const isWhole = selections.every((selection) =>
    'snapshot' in selection ? ids.has(selection.snapshot) : names.has(selection.service),
  );
  const path = searchParams.size > 0 ? `${page}?${searchParams}` : page;
  return { ...view, path, selections: isWhole ? selections : [] };
}
