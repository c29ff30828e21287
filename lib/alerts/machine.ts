/** An alert's life as a pure function: alerts, an observation and the time give the next alerts. */
import { DAY, HOUR } from '@/lib/util/units';
import { isProcessKey } from '@/lib/model/report';
import type { Alert, RuleObservation, Resolution, Signal } from '@/lib/model/alert';

/** Older data is history that someone is looking into, and wakes nobody. */
export const FRESH_MS = HOUR;
/** A time in a file's name may be in a zone that is ahead of UTC. */
const AHEAD_MS = 15 * HOUR;
const GONE_MS = DAY;
const LONGEST_QUIET_MS = 6 * HOUR;
/** Resolved alerts matter to `advance` for this long. */
export const RELAPSE_MS = DAY;

export interface Moment {
  now: number;
  service: { id: string; name: string };
  /** False just after a start, when it may be Leakscope that was away and not the service. */
  trustsSilence: boolean;
  newId(): string;
}

/**
 * `known` are one rule's alerts that are open or lately resolved, oldest first.
 * A pending alert that comes to nothing is left out of the result.
 */
export function advance(known: Alert[], observation: RuleObservation, moment: Moment): Alert[] {
  const past = known.filter(({ status }) => status === 'resolved');
  const open = known.filter(({ status }) => status !== 'resolved');
  const ongoing = observation.signals.filter(({ level }) => isOngoing(level));
  const breaches = ongoing.filter(isBreach);
  for (const signal of isFresh(observation, moment.now) ? breaches : []) {
    if (open.some((alert) => matches(alert, signal))) continue;
    open.push(opened(signal, observation, past, moment));
  }
  const next = open.flatMap((alert) => {
    const own = ongoing.filter((signal) => ownerOf(signal, open) === alert);
    const updated = age(absorb(alert, own, moment.now), observation);
    return alert.status === 'pending'
      ? (advancePending(updated, own.filter(isBreach), past, observation, moment.now) ?? [])
      : advanceFiring(updated, observation, moment);
  });
  return [...past, ...next];
}

/** Ends an open alert whatever the data says. One that never fired just goes. */
export function end(alert: Alert, resolution: Resolution, now: number): Alert[] {
  if (alert.status === 'resolved') return [alert];
  return alert.status === 'pending' ? [] : [resolved(alert, resolution, now)];
}

const isBreach = ({ level }: Signal): boolean => level === 'breach';

function isOngoing(level: Signal['level'] | undefined): boolean {
  return level === 'breach' || level === 'growing';
}

function isFresh({ dataAt }: RuleObservation, now: number): boolean {
  return dataAt !== null && dataAt >= now - FRESH_MS && dataAt <= now + AHEAD_MS;
}

/**
 * As data arrives, a finding may move between a line and its caller, so any site in common counts.
 * The process's total is folded into whichever leak is first, so sharing that is not enough.
 */
function matches({ key, keys }: Alert, signal: Signal): boolean {
  const isShared = (each: string): boolean =>
    each === key || (!isProcessKey(each) && keys.includes(each));
  return keys.includes(signal.key) || signal.related.some(isShared);
}

/** Where findings have merged, several alerts match one signal. Only one speaks for it. */
function ownerOf(signal: Signal, open: Alert[]): Alert | undefined {
  const matching = open.filter((alert) => matches(alert, signal));
  const firing = matching.filter(({ status }) => status === 'firing');
  const candidates = firing.length > 0 ? firing : matching;
  return candidates.find(({ key }) => key === signal.key) ?? candidates[0];
}

/** The same cause's last alert, if the data ended it. */
function forerunnerOf(signal: Signal, past: Alert[]): Alert | undefined {
  const last = past.findLast((alert) => matches(alert, signal));
  return last?.resolution === 'fixed' || last?.resolution === 'recovered' ? last : undefined;
}

function opened(
  signal: Signal,
  observation: RuleObservation,
  past: Alert[],
  moment: Moment,
): Alert {
  return {
    id: moment.newId(),
    serviceId: moment.service.id,
    openedAs: moment.service.name,
    ruleId: observation.ruleId,
    ruleType: observation.ruleType,
    key: signal.key,
    keys: [signal.key, ...signal.related],
    status: 'pending',
    severity: signal.severity,
    details: signal.details,
    openedAt: moment.now,
    firedAt: null,
    escalatedAt: null,
    resolvedAt: null,
    resolution: null,
    dataAt: observation.dataAt ?? moment.now,
    doubtfulMs: 0,
    absentMs: 0,
    fixedSince: null,
    relapses: (forerunnerOf(signal, past)?.relapses ?? -1) + 1,
    told: {},
  };
}

/**
 * Takes on the news in the alert's own signals. Once it has fired, its key stays, and so does its
 * site if it has one: people have been sent there.
 */
function absorb(alert: Alert, own: Signal[], now: number): Alert {
  if (own.length === 0) return alert;
  const lead = own.find(({ key }) => key === alert.key) ?? own[0];
  const { site } = alert.details;
  const isPending = alert.status === 'pending';
  const keepsSite =
    site !== null &&
    (isPending ? lead.details.site === null : lead.details.site?.function !== site.function);
  const { timeToLimit, instances } = lead.details;
  const severity = own.some((signal) => signal.severity === 'critical') ? 'critical' : 'warning';
  const escalates = alert.severity === 'warning' && severity === 'critical';
  return {
    ...alert,
    key: isPending && !keepsSite ? lead.key : alert.key,
    details: keepsSite ? { ...alert.details, timeToLimit, instances } : lead.details,
    ...(lead.quietMs && { quietMs: Math.max(lead.quietMs, alert.quietMs ?? 0) }),
    keys: [...new Set([...alert.keys, ...own.flatMap(({ key, related }) => [key, ...related])])],
    ...(isPending ? { severity } : escalates && { severity, escalatedAt: now }),
  };
}

/** A doubt about a side effect does not outweigh a verdict on the cause itself. */
function levelOf(alert: Alert, { signals }: RuleObservation): Signal['level'] | undefined {
  const matching = signals.filter((signal) => matches(alert, signal));
  const levels = matching.map(({ level }) => level);
  if (matching.some(({ key, level }) => key === alert.key && level === 'expected'))
    return 'expected';
  const ongoing = (['breach', 'growing'] as const).find((level) => levels.includes(level));
  if (ongoing) return ongoing;
  const direct = matching.find(({ key, related }) => [key, ...related].includes(alert.key));
  return direct?.level ?? (['near', 'expected', 'fixed'] as const).find((l) => levels.includes(l));
}

/** Counts the data that has passed. While none comes, nothing is learnt and nothing changes. */
function age(alert: Alert, observation: RuleObservation): Alert {
  const dataAt = observation.dataAt ?? alert.dataAt;
  const passed = Math.min(Math.max(0, dataAt - alert.dataAt), observation.longestStepMs);
  const level = levelOf(alert, observation);
  return {
    ...alert,
    dataAt,
    doubtfulMs: isOngoing(level) ? 0 : alert.doubtfulMs + passed,
    absentMs: level ? 0 : alert.absentMs + (observation.isConclusive ? passed : 0),
  };
}

function advancePending(
  alert: Alert,
  own: Signal[],
  past: Alert[],
  observation: RuleObservation,
  now: number,
): Alert | undefined {
  const isHeld = (signal: Signal): boolean => {
    // The evidence that was cleared once needs longer than new evidence to be believed again.
    const isOld = signal.evidenceAt < (forerunnerOf(signal, past)?.dataAt ?? -Infinity);
    return now - alert.openedAt >= Math.max(signal.holdMs, isOld ? observation.quietMs : 0);
  };
  if (now - alert.dataAt >= GONE_MS) return undefined;
  if (own.some(isHeld)) return { ...alert, status: 'firing', firedAt: now };
  const wavers = levelOf(alert, observation) === 'near' && alert.doubtfulMs < observation.quietMs;
  return (own.length > 0 || wavers) && isFresh(observation, now) ? alert : undefined;
}

function advanceFiring(alert: Alert, observation: RuleObservation, moment: Moment): Alert {
  const { now } = moment;
  const level = levelOf(alert, observation);
  const next = { ...alert, fixedSince: level === 'fixed' ? (alert.fixedSince ?? now) : null };
  const resolution = resolutionOf(next, level, observation, moment);
  return resolution ? resolved(next, resolution, now) : next;
}

function resolutionOf(
  alert: Alert,
  level: Signal['level'] | undefined,
  { onlyKey, settleMs, quietMs }: RuleObservation,
  { now, trustsSilence }: Moment,
): Resolution | undefined {
  if (onlyKey !== undefined && onlyKey !== alert.key) return 'rule-changed';
  if (level === 'expected') return 'expected';
  if (alert.fixedSince !== null && now - alert.fixedSince >= settleMs) return 'fixed';
  // A cause that keeps coming back has to stay away for longer each time.
  const longer = Math.max(quietMs * 2 ** alert.relapses, alert.quietMs ?? 0);
  const needed = Math.max(quietMs, Math.min(longer, LONGEST_QUIET_MS));
  if (alert.absentMs >= needed) return 'recovered';
  if (level === 'near' && alert.doubtfulMs >= DAY) return 'recovered';
  return trustsSilence && now - alert.dataAt >= GONE_MS ? 'gone' : undefined;
}

function resolved(alert: Alert, resolution: Resolution, now: number): Alert {
  return { ...alert, status: 'resolved', resolution, resolvedAt: now };
}
