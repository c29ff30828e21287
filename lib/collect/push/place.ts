import type { Kind } from '@/lib/profile/model';
import { listNewest } from '@/lib/store/snapshots/restarts';
import type { Store } from '@/lib/store/store';
import type { PushSender } from './labels';
import {
  continued,
  isVacant,
  newest,
  type Pushed,
  type InstanceSlot,
  type PushWindow,
} from './process';

const MOST_PROCESSES_A_HOST = 32;

export interface InstanceAndRun {
  instance: string;
  run?: string;
}

/** The instance and run that a push from the SDK belongs to. `process.ts` has the reasons. */
export async function placePush(
  store: Store,
  serviceId: string,
  { instance, isInstanceGiven, session }: PushSender,
  kind: Kind,
  window: PushWindow | null,
): Promise<InstanceAndRun> {
  // CPU profiles keep a clock of their own, and add up whichever run they are from.
  if (!session || kind === 'cpu') return { instance };
  const runOf = (slot: InstanceSlot, earlier = newest(slot)): InstanceAndRun => {
    const isSameSession = earlier?.run?.split('@')[0] === session;
    return { instance: slot.instance, run: isSameSession ? earlier?.run : session };
  };
  if (!window) return runOf(await loadSlot(store, serviceId, instance, kind));

  const slots: InstanceSlot[] = [];
  let nearest: { slot: InstanceSlot; earlier: Pushed; offBeat: number } | undefined;
  for (let number = 1; number <= (isInstanceGiven ? 1 : MOST_PROCESSES_A_HOST); number++) {
    const slot = await loadSlot(
      store,
      serviceId,
      number > 1 ? `${instance}#${number}` : instance,
      kind,
    );
    slots.push(slot);
    const match = continued(slot, kind, window);
    if (match && match.offBeat < (nearest?.offBeat ?? Infinity)) nearest = { slot, ...match };
    if (nearest?.offBeat === 0 || slot.recent.length === 0) break;
  }
  if (nearest) return runOf(nearest.slot, nearest.earlier);
  const vacant = slots.find((slot) => isVacant(slot, window));
  if (!vacant && !window.isFirst) return runOf(slots[0]);
  const { instance: name, recent } = vacant ?? slots[0];
  return { instance: name, run: recent.length === 0 ? session : `${session}@${window.until}` };
}

async function loadSlot(
  store: Store,
  serviceId: string,
  instance: string,
  kind: Kind,
): Promise<InstanceSlot> {
  const slot: InstanceSlot = { instance, recent: [] };
  for (const each of new Set<Kind>([kind, 'heap', 'goroutine'])) {
    slot.recent.push(...(await listNewest(store.sql, { serviceId, instance, kind: each }, 2)));
  }
  return slot;
}
