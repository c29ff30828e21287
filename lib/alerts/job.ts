import { groupBy } from '@/lib/util/collections';
import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import {
  deleteAlertsResolvedBefore,
  deleteOrphanedAlerts,
  listWatched,
} from '@/lib/store/alerting/alerts';
import { listChannels } from '@/lib/store/alerting/channels';
import { deleteDeliveriesFinishedBefore } from '@/lib/store/alerting/deliveries';
import { listRules } from '@/lib/store/alerting/rules';
import { deleteExpiredSilences, listSilences } from '@/lib/store/alerting/silences';
import { deleteExpiredInvestigations } from '@/lib/store/investigations';
import type { Store } from '@/lib/store/store';
import { evaluate, type AlertedService } from './evaluate';
import { keepEvidence } from './evidence';
import type { Alert } from '@/lib/model/alert';
import { DAY, HOUR, MINUTE } from '@/lib/util/units';
import { withLeakRule } from '@/lib/model/rule';

/** Targets need this long after a start to show that they are still there. */
const WARM_UP_MS = 15 * MINUTE;
const RECHECK_MS = { waiting: 1000, targets: 3000, idle: 5 * MINUTE, afterFailure: 5000 };
const KEEP_MS = { alerts: 90 * DAY, deliveries: 7 * DAY };

/** What a service was last checked with. It only spares work: the state is in the database. */
interface Check {
  fingerprint: string;
  dueAt: number;
  gaugesDueAt: number;
}

/** Checks a service when its report or its settings change, and when a wait may have ended. */
export function startAlerts(app: App): Job {
  const startedAt = Date.now();
  let checks = new Map<string, Check>();

  async function check(alerted: AlertedService, fingerprint: string): Promise<Check> {
    const [last, now] = [checks.get(alerted.id), Date.now()];
    const isSame = last?.fingerprint === fingerprint;
    if (isSame && now < last.dueAt) return last;
    const readGauges = !isSame || now >= last.gaugesDueAt;
    try {
      const trustsSilence = now - startedAt >= WARM_UP_MS;
      const alerts = await evaluate(app, alerted, { now, readGauges, trustsSilence });
      if (!alerts) return { fingerprint, dueAt: 0, gaugesDueAt: 0 };
      // A message links to the investigation, which must not wait for the other services.
      if (alerts.some(({ firedAt }) => firedAt === now)) await keepEvidence(app);
      const gaugesDueAt = readGauges ? now + RECHECK_MS.idle : last.gaugesDueAt;
      return { fingerprint, dueAt: now + recheckMs(alerted, alerts), gaugesDueAt };
    } catch (err) {
      app.log.error({ err, serviceId: alerted.id }, 'Alerts could not be checked');
      return { fingerprint, dueAt: now + RECHECK_MS.afterFailure, gaugesDueAt: 0 };
    }
  }

  return repeat(app, 'alerts', 500, async (stopping) => {
    const next = new Map<string, Check>();
    for (const [alerted, fingerprint] of await loadAlertedServices(app.store)) {
      if (stopping.aborted) return;
      next.set(alerted.id, await check(alerted, fingerprint));
    }
    checks = next;
    await keepEvidence(app);
  });
}

function recheckMs({ rules }: AlertedService, alerts: Alert[]): number {
  const waits = ({ status, fixedSince, ruleType }: Alert): boolean =>
    ruleType === 'leak' && (status === 'pending' || (status === 'firing' && fixedSince !== null));
  if (alerts.some(waits)) return RECHECK_MS.waiting;
  return rules.some(({ type }) => type === 'target_down') ? RECHECK_MS.targets : RECHECK_MS.idle;
}

export async function loadAlertedServices(
  store: Store,
): Promise<[AlertedService, fingerprint: string][]> {
  const services = await listWatched(store);
  const channels = await listChannels(store);
  const rules = groupBy(await listRules(store), ({ serviceId }) => serviceId);
  const silences = groupBy(await listSilences(store, Date.now()), ({ serviceId }) => serviceId);
  const routing = channels.map(({ id, minSeverity, services }) => [id, minSeverity, services]);
  return services.map(({ id, name, judged }) => {
    const own = withLeakRule((rules.get(id) ?? []).map(({ rule }) => rule));
    const settings = {
      name,
      rules: own.filter((r) => r.enabled),
      silences: silences.get(id) ?? [],
    };
    return [{ id, ...settings, channels }, JSON.stringify([judged, settings, routing])];
  });
}

export async function pruneAlerts(store: Store, now: number): Promise<void> {
  await deleteAlertsResolvedBefore(store, now - KEEP_MS.alerts);
  await deleteDeliveriesFinishedBefore(store, now - KEEP_MS.deliveries);
  await deleteOrphanedAlerts(store);
  await deleteExpiredSilences(store, now);
  await deleteExpiredInvestigations(store, now);
}

export function startAlertPruning(app: App): Job {
  return repeat(app, 'alert pruning', HOUR, () => pruneAlerts(app.store, Date.now()));
}
