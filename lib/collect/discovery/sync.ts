import { createHash } from 'node:crypto';
import { UserError } from '@/lib/util/errors';
import { plural } from '@/lib/util/display';
import type { App } from '@/lib/platform/app';
import type { Secrets } from '@/lib/platform/secrets';
import {
  findDiscovery,
  putDiscovery,
  type Discovery,
  type DiscoverySettings,
} from '@/lib/store/polling/discoveries';
import { ensureService } from '@/lib/store/services';
import {
  createTargets,
  deleteTargets,
  listRivals,
  updateTarget,
} from '@/lib/store/polling/targets';
import type { TargetSettings } from '@/lib/store/polling/targets';
import { serviceField } from '../names';
import { openCredentials, sealCredentials } from '../polling/credentials';
import { DEFAULT_INTERVAL_SECONDS, pollOptionsSchema } from '../polling/options';
import type { Declared } from './declare';
import type {
  DiscoveryCredentials,
  DiscoveryOptions,
  FoundTarget,
  DiscoveredList,
} from './options';

const MOST_TARGETS = 10_000;

export type SyncContext = Pick<App, 'store' | 'secrets'>;

/** The same text seals differently each time, so an unchanged secret keeps its sealed form. */
function reseal(secrets: Secrets, credentials: object, earlier?: string | null): string | null {
  try {
    if (earlier && secrets.open(earlier) === JSON.stringify(credentials)) return earlier;
  } catch {
    // Sealed with another key: the new form replaces it.
  }
  return sealCredentials(secrets, credentials);
}

function differs<T extends object>(wanted: T, stored: T): boolean {
  return (Object.keys(wanted) as (keyof T)[]).some((name) => wanted[name] !== stored[name]);
}

/** The same source for the same service is the same discovery, and keeps its targets. */
export async function saveDiscovery(
  { store, secrets }: SyncContext,
  { type, source, service, ...declared }: Declared,
  inFile: boolean,
): Promise<Discovery> {
  const serviceId = service ? (await ensureService(store, service)).id : null;
  const identity = JSON.stringify([
    type,
    source,
    serviceId,
    inFile,
    declared.credentials.document?.query,
  ]);
  const id = createHash('sha256').update(identity).digest('hex').slice(0, 16);
  const stored = await findDiscovery(store, id);
  const credentials = reseal(secrets, declared.credentials, stored?.credentials);
  const options = JSON.stringify(declared.options);
  const wanted = { id, type, source, serviceId, inFile, options, credentials };
  return stored && !differs<DiscoverySettings>(wanted, stored)
    ? stored
    : putDiscovery(store, wanted);
}

/** Makes a discovery's targets those in `found`. Gives what had to be left out, and why. */
export async function syncTargets(
  { store, secrets }: SyncContext,
  discovery: Discovery,
  { found, isUnknown }: DiscoveredList,
): Promise<string[]> {
  if (found.length > MOST_TARGETS) {
    throw new UserError('limit_exceeded', `It lists more than ${plural(MOST_TARGETS, 'target')}.`);
  }
  const serviceIds = new Map<string | undefined, string>();
  for (const name of new Set(found.map(({ service }) => service))) {
    const isNamed = !discovery.serviceId && name && serviceField.safeParse(name).success;
    const id = isNamed ? (await ensureService(store, name)).id : discovery.serviceId;
    if (id) serviceIds.set(name, id);
  }
  const keyOf = (one: { serviceId: string; instance: string }): string =>
    `${one.serviceId} ${one.instance}`;
  const rivals = await listRivals(store, discovery.id, [...serviceIds.values()]);
  const stored = new Map(rivals.map((target) => [keyOf(target), target]));
  const shared = openCredentials<DiscoveryCredentials>(secrets, discovery.credentials).targets;

  const kept = new Set<string>();
  const added: TargetSettings[] = [];
  let [unnamed, clashes] = [0, 0];
  for (const one of found) {
    const serviceId = serviceIds.get(one.service) ?? '';
    const key = keyOf({ serviceId, instance: one.instance });
    const earlier = stored.get(key);
    if (!serviceId) unnamed++;
    else if (kept.has(key) || (earlier && earlier.discoveryId !== discovery.id)) clashes++;
    else {
      kept.add(key);
      const credentials = reseal(secrets, one.credentials ?? shared ?? {}, earlier?.credentials);
      const wanted = { ...settingsOf(discovery, one), serviceId, credentials };
      if (!earlier) added.push(wanted);
      else if (differs(wanted, earlier)) await updateTarget(store, earlier.id, wanted);
    }
  }
  const gone = rivals.filter(
    (one) => one.discoveryId === discovery.id && !kept.has(keyOf(one)) && !isUnknown?.(one),
  );
  await deleteTargets(
    store,
    gone.map(({ id }) => id),
  );
  await createTargets(store, added, discovery.id);
  return [
    unnamed > 0 && `Left out ${plural(unnamed, 'target')} with no service, app or job label.`,
    clashes > 0 && `Left out ${plural(clashes, 'target')} whose instance name is taken.`,
  ].filter((problem) => problem !== false);
}

function settingsOf(
  discovery: Discovery,
  { url, instance, ...own }: FoundTarget,
): Omit<TargetSettings, 'serviceId' | 'credentials'> {
  const shared = JSON.parse(discovery.options) as DiscoveryOptions;
  return {
    url,
    instance,
    intervalSeconds: own.intervalSeconds ?? shared.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS,
    options: JSON.stringify({ ...own.options, ...pollOptionsSchema.parse(shared) }),
  };
}
