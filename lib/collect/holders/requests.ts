import { deleteAgentsUnseenSince, findAgent, moveRequest, saveAgent } from '@/lib/store/agents';
import type { Agent, AgentKey, RequestState } from '@/lib/store/agents';
import { newId } from '@/lib/store/ids';
import { ensureService } from '@/lib/store/services';
import type { Store } from '@/lib/store/store';
import { UserError } from '@/lib/util/errors';
import type { AgentJson, CheckIn, CheckInReply } from './protocol';

/** An agent checks in more often than it is worth a write. */
const SEEN_EVERY_MS = 10_000;
const OFFLINE_MS = 3 * SEEN_EVERY_MS;
const FORGET_MS = 24 * 3_600_000;
/** A process must not pause long after the person who asked has stopped watching. */
const ASK_LASTS_MS = 20_000;

const LOST = 'The agent stopped before it sent the capture. The process is not left paused.';
const UNHEARD = 'The agent did not answer, so nothing was captured. Check that it is running.';

/** Why a request that still looks open has failed. */
function lapseOf({ state, changedAt, seenAt }: Agent, now: number): string | undefined {
  if (state === 'asked' && now - changedAt > ASK_LASTS_MS) return UNHEARD;
  return state === 'capturing' && now - seenAt > OFFLINE_MS ? LOST : undefined;
}

export function agentJson(agent: Agent, now: number): AgentJson {
  const { instance, maxPauseMs, requestId: id, askedBy, snapshotId } = agent;
  const lapse = lapseOf(agent, now);
  const state = lapse ? 'failed' : (agent.state as RequestState);
  const [changedAt, error] = [new Date(agent.changedAt).toISOString(), lapse ?? agent.error];
  return {
    instance,
    isOnline: now - agent.seenAt <= OFFLINE_MS,
    maxPauseMs,
    lastPauseMs: agent.pauseMs,
    request: state === 'idle' ? null : { id, state, askedBy, changedAt, error, snapshotId },
  };
}

export async function askForCapture(
  store: Store,
  key: AgentKey,
  askedBy: string,
  now: number,
): Promise<AgentJson> {
  const agent = await findAgent(store, key);
  const standing = agent && agentJson(agent, now);
  if (!agent || !standing?.isOnline) {
    const message = `No agent can capture "${key.instance}". Run leakscope agent with --pid and --allow-holders on the same machine as the process.`;
    throw new UserError('not_found', message);
  }
  const isBusy = ['asked', 'capturing'].includes(standing.request?.state ?? '');
  const request = {
    state: 'asked',
    requestId: newId(),
    askedBy,
    changedAt: now,
    error: null,
    snapshotId: null,
  } as const;
  if (isBusy || !(await moveRequest(store, agent, request))) {
    throw new UserError('conflict', 'A capture of this instance is under way already.');
  }
  return agentJson({ ...agent, ...request }, now);
}

export async function checkIn(
  store: Store,
  { service, instance, maxPauseMs, busyWith }: CheckIn,
  now: number,
): Promise<CheckInReply> {
  const { id: serviceId } = await ensureService(store, service);
  const agent = await findAgent(store, { serviceId, instance });
  if (!agent) await deleteAgentsUnseenSince(store, serviceId, now - FORGET_MS);
  if (!agent || now - agent.seenAt >= SEEN_EVERY_MS || agent.maxPauseMs !== maxPauseMs) {
    await saveAgent(store, { serviceId, instance, maxPauseMs, seenAt: now });
  }
  // The agent was restarted, or never got the reply that handed it the request.
  if (agent?.state === 'capturing' && agent.requestId !== busyWith) {
    await moveRequest(store, agent, { state: 'failed', changedAt: now, error: LOST });
  }
  // The person agreed to the pause that was shown, so a longer one needs a new request.
  const isWanted = agent?.state === 'asked' && !lapseOf(agent, now) && !busyWith;
  if (isWanted && maxPauseMs > agent.maxPauseMs) {
    await moveRequest(store, agent, {
      state: 'failed',
      changedAt: now,
      error:
        "The agent's --max-pause was raised after you requested the capture. Request the capture again.",
    });
    return { requests: [] };
  }
  const isTaken =
    isWanted && (await moveRequest(store, agent, { state: 'capturing', changedAt: now }));
  return { requests: isTaken ? [{ id: agent.requestId, askedBy: agent.askedBy }] : [] };
}

/** The agent that was handed this request. */
export async function agentAsked(store: Store, key: AgentKey, request: string): Promise<Agent> {
  const agent = await findAgent(store, key);
  if (agent?.requestId === request && agent.state !== 'asked') return agent;
  throw new UserError('not_found', 'Nobody is waiting for this capture.');
}
