import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGzip } from 'node:zlib';
import { Interner, StackInterner, traitsKey } from '@/lib/profile/intern';
import { stackCount, stackFrameIds, type Traits } from '@/lib/profile/model';
import { parseSelection } from '@/lib/profile/series/selection';
import { findFileOf } from '@/lib/store/snapshots/files';
import { getInvestigation, listPinnedIds } from '@/lib/store/investigations';
import { loadSnapshots, type StoredSnapshot } from '@/lib/store/snapshots/load';
import { findService, listServices } from '@/lib/store/services';
import { getSummary } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { BUNDLE_FORMAT, BUNDLE_VERSION, snapshotInfo } from './bundle-format';
import type { BundleHeader, BundleRecord, SnapshotRecord } from './bundle-format';
import type { Investigation } from '@/lib/model/investigation';

/** The investigation with every snapshot that it pins, and the files that those came in. */
export async function writeBundle(store: Store, id: string): Promise<Uint8Array> {
  const investigation = await getInvestigation(store, id);
  async function* lines(): AsyncGenerator<string> {
    for await (const record of records(store, investigation)) yield `${JSON.stringify(record)}\n`;
  }
  return buffer(Readable.from(lines(), { highWaterMark: 1 }).compose(createGzip()));
}

/** The ids of the services that the views show, each with the names that the views use for it. */
async function servicesOf(store: Store, { views }: Investigation): Promise<Map<string, string[]>> {
  const found = new Map<string, string[]>();
  for (const selection of views.flatMap((view) => view.selections.map(parseSelection))) {
    const id =
      'service' in selection
        ? (await findService(store, selection.service))?.id
        : (await getSummary(store, selection.snapshot).catch(() => undefined))?.serviceId;
    const names = 'service' in selection ? [selection.service] : [];
    if (id) found.set(id, [...new Set([...(found.get(id) ?? []), ...names])]);
  }
  return found;
}

async function* records(
  store: Store,
  investigation: Investigation,
): AsyncGenerator<BundleHeader | BundleRecord> {
  const { title, notes, status } = investigation;
  const views = investigation.views.map(({ title, note, path }) => ({ title, note, path }));
  const aliases = await servicesOf(store, investigation);
  const services = (await listServices(store)).filter(({ id }) => aliases.has(id));
  yield {
    format: BUNDLE_FORMAT,
    version: BUNDLE_VERSION,
    investigation: { title, notes, status, views },
    services: services.map(({ id, name, memoryLimitBytes, sourceTemplate }) => ({
      name,
      aliases: aliases.get(id)!,
      memoryLimitBytes,
      sourceTemplate,
    })),
  };

  const tables = new SharedTables();
  const fileNumbers = new Map<string, number>();
  for await (const snapshot of loadSnapshots(store, await listPinnedIds(store, investigation.id))) {
    const service = services.findIndex(({ id }) => id === snapshot.serviceId);
    if (service < 0) continue;
    const file = await findFileOf(store, snapshot.id);
    if (file && !fileNumbers.has(file.id)) {
      const number = fileNumbers.size;
      fileNumbers.set(file.id, number);
      for await (const part of file.read()) {
        yield { record: 'part', file: number, base64: Buffer.from(part).toString('base64') };
      }
    }
    const samples = tables.add(snapshot);
    yield tables.takeAdditions();
    const upload = file && {
      file: fileNumbers.get(file.id)!,
      index: file.index,
      name: snapshot.fileName,
    };
    yield { ...describe(snapshot), ...samples, service, upload: upload ?? undefined };
  }
  yield { record: 'end' };
}

function describe(snapshot: StoredSnapshot): Omit<SnapshotRecord, 'service' | 'stacks' | 'traits'> {
  const { id, instance, version, capturedAt, timeSource, origin, goroutines } = snapshot;
  return {
    record: 'snapshot',
    ...{ id, instance, version, capturedAt, timeSource, origin },
    info: snapshotInfo.parse(snapshot),
    values: snapshot.values.map((column) => Array.from(column)),
    detail: snapshot.detail as SnapshotRecord['detail'],
    goroutines: goroutines && {
      ids: Array.from(goroutines.ids),
      parentIds: Array.from(goroutines.parentIds),
      waitMinutes: Array.from(goroutines.waitMinutes),
      samples: Array.from(goroutines.samples),
    },
  };
}

/** Holds only the stacks that pinned snapshots use: the store's table has a service's others too. */
class SharedTables {
  private readonly stacks = new StackInterner();
  private readonly traits = new Interner<Traits>(traitsKey);
  private written = { frames: 0, stacks: 0, traits: 0 };

  add(snapshot: StoredSnapshot): Pick<SnapshotRecord, 'stacks' | 'traits'> {
    const traitIds: number[] = [];
    return {
      stacks: Array.from(snapshot.sampleStacks, this.stacks.importer(snapshot.stacks)),
      traits: Array.from(
        snapshot.sampleTraits,
        (id) => (traitIds[id] ??= this.traits.id(snapshot.traits[id])),
      ),
    };
  }

  takeAdditions(): BundleRecord {
    const [table, from] = [this.stacks.table(), this.written];
    const traits = this.traits.values;
    this.written = {
      frames: table.frames.length,
      stacks: stackCount(table),
      traits: traits.length,
    };
    return {
      record: 'tables',
      frames: table.frames.slice(from.frames),
      stacks: Array.from({ length: stackCount(table) - from.stacks }, (_, offset) =>
        Array.from(stackFrameIds(table, from.stacks + offset)),
      ),
      traits: traits.slice(from.traits),
    };
  }
}
