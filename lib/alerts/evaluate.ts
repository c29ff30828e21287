import type { App } from '@/lib/platform/app';
import { commitAlerts, loadAlertState, type AlertState } from '@/lib/store/alerting/alerts';
import { newId } from '@/lib/store/ids';
import { listTargetHealth } from '@/lib/store/polling/targets';
import { alertJson, type AlertMessage } from '@/lib/model/alert-json';
import { advance, end, RELAPSE_MS } from './machine';
import type { Alert, Channel, RuleObservation, Silence } from '@/lib/model/alert';
import { silenceOf, tell } from './notices';
import { loadLeakObservation } from './observe/load';
import { readsGauges } from './observe/readings';
import { observeTargets } from './observe/targets';
import type { Rule } from '@/lib/model/rule';

export type Evaluator = Pick<App, 'store' | 'url' | 'run' | 'log'>;

/** A service, and all that decides its alerts but its data. */
export interface AlertedService {
  id: string;
  /** Null when it has been deleted. */
  name: string | null;
  /** Those that are turned on. */
  rules: Rule[];
  silences: Silence[];
  channels: Channel[];
}

/** Moves a service's alerts on. Returns them, or undefined if another replica did it first. */
export async function evaluate(
  app: Evaluator,
  alerted: AlertedService,
  options: { now: number; readGauges: boolean; trustsSilence: boolean },
): Promise<Alert[] | undefined> {
  const { now } = options;
  const state = await loadAlertState(app.store, alerted.id, now - RELAPSE_MS);
  const { id, name, rules } = alerted;
  const observations = name === null ? [] : await observe(app, alerted, state, options.readGauges);
  let alerts = state.alerts.flatMap((alert) => {
    if (name === null) return end(alert, 'deleted', now);
    return rules.some((rule) => rule.id === alert.ruleId) ? alert : end(alert, 'rule-changed', now);
  });
  const moment = { newId, service: { id, name: name ?? '' }, ...options };
  for (const observation of observations) {
    const own = alerts.filter(({ ruleId }) => ruleId === observation.ruleId);
    alerts = [
      ...alerts.filter((each) => !own.includes(each)),
      ...advance(own, observation, moment),
    ];
  }
  const told = alerts.map((alert) => announce(alert, alerted, app.url, now));
  alerts = told.map(({ alert }) => alert);
  const messages = told.flatMap((each) => each.messages);
  if (!(await commitAlerts(app.store, state, alerts, messages))) return undefined;
  logChanges(app, state.alerts, alerts);
  return alerts;
}

async function observe(
  app: Evaluator,
  { id: serviceId, rules }: AlertedService,
  { alerts }: AlertState,
  readGauges: boolean,
): Promise<RuleObservation[]> {
  const observations: RuleObservation[] = [];
  const gauged = readGauges ? rules.filter(readsGauges) : [];
  if (gauged.length > 0) {
    // A failure here must not keep a leak from being told.
    await app.run('observeThresholds', { serviceId, rules: gauged }).then(
      (found) => observations.push(...found),
      (err: unknown) => app.log.error({ err, serviceId }, 'Rules could not be checked'),
    );
  }
  for (const rule of rules) {
    if (rule.type === 'target_down') {
      const targets = await listTargetHealth(app.store, serviceId);
      observations.push(observeTargets(rule, targets, Date.now()));
    } else if (rule.type === 'leak') {
      const statuses = alerts.filter(({ ruleId }) => ruleId === rule.id).map((a) => a.status);
      const leaks = await loadLeakObservation(app.store, serviceId, rule, {
        anyOpen: statuses.some((status) => status !== 'resolved'),
        anyPast: statuses.includes('resolved'),
      });
      if (leaks) observations.push(leaks);
    }
  }
  return observations;
}

function announce(
  current: Alert,
  { name, channels, silences }: AlertedService,
  origin: string,
  now: number,
): { alert: Alert; messages: { channelId: string; message: AlertMessage }[] } {
  const { openedAs } = current;
  const service = name ?? openedAs;
  const isSilenced = !!silenceOf(current, silences, now);
  const { alert, notices } = tell(current, { channels, service, isSilenced });
  const messages = notices.map(({ channelId, ...notice }) => ({
    channelId,
    message: { ...notice, openedAs, alert: alertJson(alert, { service, origin }) },
  }));
  return { alert, messages };
}

function logChanges({ log }: Evaluator, before: Alert[], after: Alert[]): void {
  for (const { id, status, severity, resolution, openedAs, details } of after) {
    const old = before.find((alert) => alert.id === id);
    if (status === 'pending' || (old?.status === status && old.severity === severity)) continue;
    const about = { alertId: id, service: openedAs, severity, resolution };
    log.info({ ...about, summary: details.summary }, `Alert ${status}`);
  }
}
