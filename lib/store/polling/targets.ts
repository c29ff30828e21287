import { UserError } from '@/lib/util/errors';
import type { Target } from '../generated/sqlite/client';
import { newId } from '../ids';
import { revokeLease } from '../leases';
import { isUniqueViolation } from '../services';
import { batches, type Store } from '../store';
import { pollLease } from './polls';

export type { Target };
export type NamedTarget = Target & { service: { name: string } };
export type TargetSettings = Pick<
  Target,
  'serviceId' | 'url' | 'instance' | 'intervalSeconds' | 'options' | 'credentials'
>;
export type TargetChanges = Partial<
  TargetSettings & Pick<Target, 'paused' | 'diagnosticEndsAt' | 'diagnosticSeconds'>
>;
export type TargetState = 'up' | 'down' | 'pending' | 'paused';

export type TargetHealth = Pick<
  Target,
  | 'id'
  | 'serviceId'
  | 'url'
  | 'instance'
  | 'intervalSeconds'
  | 'lastError'
  | 'lastSuccessAt'
  | 'durationMs'
> & {
  state: TargetState;
  /** Null unless it is down. */
  failingSince: number | null;
};

const include = { service: { select: { name: true } } } as const;

export function stateOf({ paused, failures, lastSuccessAt }: Target): TargetState {
  if (paused) return 'paused';
  if (failures > 0) return 'down';
  return lastSuccessAt === null ? 'pending' : 'up';
}

export function healthOf(target: Target): TargetHealth {
  const { id, serviceId, url, instance, intervalSeconds, lastError, lastSuccessAt, durationMs } =
    target;
  const state = stateOf(target);
  const failingSince = state === 'down' ? target.firstFailureAt : null;
  const about = { id, serviceId, url, instance, intervalSeconds };
  return { ...about, state, failingSince, lastError, lastSuccessAt, durationMs };
}

export function listTargets(store: Store, serviceId?: string): Promise<NamedTarget[]> {
  const orderBy = [{ service: { name: 'asc' } } as const, { instance: 'asc' } as const];
  return store.db.target.findMany({ where: { serviceId }, include, orderBy });
}

export async function listTargetHealth(store: Store, serviceId?: string): Promise<TargetHealth[]> {
  const targets = await store.db.target.findMany({
    where: { serviceId },
    orderBy: { instance: 'asc' },
  });
  return targets.map(healthOf);
}

export async function getTarget(store: Store, id: string): Promise<NamedTarget> {
  const target = await store.db.target.findUnique({ where: { id }, include });
  if (!target) throw new UserError('not_found', `There is no target "${id}".`);
  return target;
}

export function findTargetByInstance(
  store: Store,
  serviceId: string,
  instance: string,
): Promise<Target | null> {
  return store.db.target.findUnique({ where: { serviceId_instance: { serviceId, instance } } });
}

/** A discovery's own targets, and all others whose instance names they could clash with. */
export async function listRivals(
  store: Store,
  discoveryId: string,
  serviceIds: string[],
): Promise<Target[]> {
  const targets = await store.db.target.findMany({ where: { discoveryId } });
  for (const batch of batches([...new Set(serviceIds)])) {
    const OR = [{ discoveryId: null }, { discoveryId: { not: discoveryId } }];
    targets.push(...(await store.db.target.findMany({ where: { serviceId: { in: batch }, OR } })));
  }
  return targets;
}

/** Their first polls are due at once. Gives their ids. */
export async function createTargets(
  store: Store,
  all: TargetSettings[],
  discoveryId?: string,
): Promise<string[]> {
  const now = Date.now();
  const rows = all.map((one) => ({
    ...one,
    id: newId(),
    discoveryId,
    createdAt: now,
    nextPollAt: now,
  }));
  for (const data of batches(rows)) await store.db.target.createMany({ data }).catch(explainClash);
  return rows.map(({ id }) => id);
}

/** A change takes effect with a poll at once. One that is under way no longer counts. */
export async function updateTarget(
  store: Store,
  id: string,
  changes: TargetChanges,
): Promise<NamedTarget> {
  const data = {
    ...changes,
    ...(changes.url !== undefined && { learned: '{}' }),
    // A pause is not downtime.
    ...(changes.paused && {
      failures: 0,
      firstFailureAt: null,
      lastError: null,
      lastSuccessAt: null,
    }),
    nextPollAt: Date.now(),
  };
  await store.db.$transaction(async (db) => {
    await revokeLease(db, pollLease(id));
    await db.target.updateMany({ where: { id }, data }).catch(explainClash);
  });
  return getTarget(store, id);
}

export async function deleteTargets(store: Store, ids: string[]): Promise<void> {
  for (const batch of batches(ids))
    await store.db.target.deleteMany({ where: { id: { in: batch } } });
}

function explainClash(error: unknown): never {
  if (!isUniqueViolation(error)) throw error;
  throw new UserError('conflict', 'The service already has a target with that instance name.');
}
