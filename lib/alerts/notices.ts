import { isProcessKey } from '@/lib/model/report';
import type { Alert, AlertEvent, Channel, Silence } from '@/lib/model/alert';
import type { Severity } from '@/lib/model/rule';

export interface Notice {
  channelId: string;
  event: AlertEvent;
  /** What the channel heard last. */
  previousSeverity: Severity | null;
}

/** Of the silences that cover an alert, the one that ends last. */
export function silenceOf(alert: Alert, silences: Silence[], now: number): Silence | undefined {
  return silences
    .filter(({ serviceId, expiresAt }) => serviceId === alert.serviceId && expiresAt > now)
    .filter(({ key }) => key === null || key === alert.key || isFormerKey(key, alert))
    .sort((a, b) => b.expiresAt - a.expiresAt)[0];
}

/** The process's total can be part of many causes, so it stands only for one that began as it. */
function isFormerKey(key: string, { keys }: Alert): boolean {
  return isProcessKey(key) ? keys[0] === key : keys.includes(key);
}

/** `*` stands for any text. */
export function matchesPattern(pattern: string, name: string): boolean {
  const [first, ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return name === first;
  if (!name.startsWith(first)) return false;
  let position = first.length;
  for (const part of rest) {
    const found = name.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return name.slice(position).endsWith(last);
}

function wants({ minSeverity, services }: Channel, severity: Severity, service: string): boolean {
  if (minSeverity === 'critical' && severity !== 'critical') return false;
  return services.length === 0 || services.some((pattern) => matchesPattern(pattern, service));
}

/**
 * What each channel has yet to hear. Going by what it was told, and not by what just changed,
 * also covers a silence that ends and a channel that is added while an alert fires.
 */
export function tell(
  alert: Alert,
  audience: { channels: Channel[]; service: string; isSilenced: boolean },
): { alert: Alert; notices: Notice[] } {
  const told = { ...alert.told };
  const notices = audience.channels.flatMap((channel): Notice[] => {
    const previousSeverity = told[channel.id] ?? null;
    const notice = { channelId: channel.id, previousSeverity };
    if (alert.status === 'resolved') {
      delete told[channel.id];
      // Even under a silence, or the receiver would hold the alert open for ever.
      return previousSeverity ? [{ ...notice, event: 'resolved' }] : [];
    }
    const isNews = alert.status === 'firing' && previousSeverity !== alert.severity;
    if (!isNews || audience.isSilenced) return [];
    if (!wants(channel, alert.severity, audience.service)) return [];
    told[channel.id] = alert.severity;
    return [{ ...notice, event: previousSeverity ? 'escalated' : 'firing' }];
  });
  return { alert: { ...alert, told }, notices };
}
