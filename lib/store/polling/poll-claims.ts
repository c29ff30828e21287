import type { Prisma, Target } from '../generated/sqlite/client';
import { newId } from '../ids';
import type { Store } from '../store';

export interface PollWindow {
  now: number;
  dueBy: number;
}

const DUE_COLUMNS = {
  id: true,
  intervalSeconds: true,
  diagnosticEndsAt: true,
  diagnosticSeconds: true,
  failures: true,
  lastSuccessAt: true,
} as const;

export type DueTarget = Pick<Target, keyof typeof DUE_COLUMNS>;

function claimable({ now, dueBy }: PollWindow): Prisma.TargetWhereInput {
  return { nextPollAt: { lte: dueBy }, claimEndsAt: { lte: now }, paused: false };
}

/** Up to `limit` that answered last time, and then up to `limit` others. Longest due first. */
export async function listDueTargets(
  store: Store,
  window: PollWindow,
  limit: number,
): Promise<DueTarget[]> {
  const list = (where: Prisma.TargetWhereInput): Promise<DueTarget[]> =>
    store.db.target.findMany({
      where: { ...claimable(window), ...where },
      orderBy: { nextPollAt: 'asc' },
      take: limit,
      select: DUE_COLUMNS,
    });
  // With no backlog, which is nearly always, one query sees them all.
  const all = await list({});
  if (all.length < limit) return all;
  const answering = { failures: 0, lastSuccessAt: { not: null } };
  return [...(await list(answering)), ...(await list({ NOT: answering }))];
}

/** One statement that tests and sets, so of several replicas only one gets each target. */
export function claimTargets(
  store: Store,
  targets: DueTarget[],
  window: PollWindow,
  claimEndsAt: number,
): Promise<Target[]> {
  return store.db.target.updateManyAndReturn({
    where: { id: { in: targets.map(({ id }) => id) }, ...claimable(window) },
    data: { claim: newId(), claimEndsAt },
  });
}

export async function renewClaims(
  store: Store,
  targets: Target[],
  claimEndsAt: number,
): Promise<void> {
  const id = { in: targets.map((target) => target.id) };
  const claim = { in: targets.map((target) => target.claim) };
  await store.db.target.updateMany({ where: { id, claim }, data: { claimEndsAt } });
}

/** Gives up the claim. Does nothing where the target has since been changed or taken over. */
export async function endPoll(
  store: Store,
  { id, claim }: Target,
  health: Partial<Target>,
): Promise<void> {
  const data = { ...health, claim: '', claimEndsAt: 0 };
  await store.db.target.updateMany({ where: { id, claim }, data });
}
