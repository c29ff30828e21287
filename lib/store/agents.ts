import type { Agent } from './generated/sqlite/client';
import { isUniqueViolation } from './services';
import type { Store } from './store';

export type { Agent };
export type AgentKey = Pick<Agent, 'serviceId' | 'instance'>;
export type RequestState = 'idle' | 'asked' | 'capturing' | 'done' | 'failed';

export function findAgent(store: Store, { serviceId, instance }: AgentKey): Promise<Agent | null> {
  return store.db.agent.findUnique({ where: { serviceId_instance: { serviceId, instance } } });
}

export function listAgents(store: Store, serviceId: string): Promise<Agent[]> {
  return store.db.agent.findMany({ where: { serviceId }, orderBy: { instance: 'asc' } });
}

export async function saveAgent(
  store: Store,
  agent: AgentKey & Pick<Agent, 'seenAt' | 'maxPauseMs'>,
): Promise<void> {
  const { serviceId, instance, ...data } = agent;
  if ((await store.db.agent.updateMany({ where: { serviceId, instance }, data })).count > 0) return;
  await store.db.agent.create({ data: agent }).catch((error: unknown) => {
    if (!isUniqueViolation(error)) throw error;
  });
}

export async function deleteAgentsUnseenSince(
  store: Store,
  serviceId: string,
  time: number,
): Promise<void> {
  await store.db.agent.deleteMany({ where: { serviceId, seenAt: { lt: time } } });
}

/** False when another replica has moved the request on since `agent` was read. */
export async function moveRequest(
  store: Store,
  { serviceId, instance, state, requestId }: Agent,
  data: Partial<Agent> & { state: RequestState; changedAt: number },
): Promise<boolean> {
  const where = { serviceId, instance, state, requestId };
  return (await store.db.agent.updateMany({ where, data })).count > 0;
}
