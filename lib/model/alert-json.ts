/** Alerts as the API and the webhook give them. */
import { findingLink, investigationLink, serviceLink } from './links';
import { RESOLUTIONS } from './alert';
import type { Alert, AlertEvent, Channel, Details, Silence } from './alert';
import type { Severity } from './rule';

type Iso = string;

export interface AlertJson
  extends
    Pick<Alert, 'id' | 'status' | 'severity' | 'key' | 'ruleId' | 'ruleType' | 'resolution'>,
    Details {
  service: string;
  openedAt: Iso;
  firedAt: Iso | null;
  escalatedAt: Iso | null;
  resolvedAt: Iso | null;
  /** The time of the newest data that it was judged on. */
  dataAt: Iso;
  /** `resolution` as a sentence. */
  resolutionText: string | null;
  silencedUntil: Iso | null;
  /** Null until it fires. */
  investigationId: string | null;
  links: { service: string; finding: string | null; investigation: string | null };
}

export interface SilenceJson extends Omit<Silence, 'serviceId' | 'createdAt' | 'expiresAt'> {
  service: string;
  createdAt: Iso;
  expiresAt: Iso;
}

export interface ChannelJson extends Omit<Channel, 'lastAttemptAt'> {
  lastAttemptAt: Iso | null;
}

export interface DeliveryJson {
  id: string;
  status: 'pending' | 'sent' | 'failed';
  channelId: string;
  channel: string;
  alertId: string;
  service: string;
  title: string;
  event: AlertEvent | 'test';
  attempts: number;
  createdAt: Iso;
  lastAttemptAt: Iso | null;
  nextAttemptAt: Iso | null;
  lastError: string | null;
}

/** What a channel is sent. It is fixed when it is queued, so every attempt says the same. */
export interface AlertMessage {
  event: AlertEvent | 'test';
  alert: AlertJson;
  openedAs: string;
  previousSeverity: Severity | null;
}

function iso(time: number | null | undefined): Iso | null {
  return typeof time === 'number' ? new Date(time).toISOString() : null;
}

/** `origin` makes the links absolute. It is empty for the dashboard's own use. */
export function alertJson(
  alert: Alert,
  { service, origin, silence }: { service: string; origin: string; silence?: Silence },
): AlertJson {
  const { id, status, severity, key, ruleId, ruleType, resolution, details } = alert;
  const investigationId = alert.firedAt === null ? null : id;
  return {
    ...{ id, service, status, severity, key, ruleId, ruleType, ...details },
    openedAt: new Date(alert.openedAt).toISOString(),
    firedAt: iso(alert.firedAt),
    escalatedAt: iso(alert.escalatedAt),
    resolvedAt: iso(alert.resolvedAt),
    dataAt: new Date(alert.dataAt).toISOString(),
    resolution,
    resolutionText: resolution && RESOLUTIONS[resolution],
    silencedUntil: status === 'resolved' ? null : iso(silence?.expiresAt),
    investigationId,
    links: {
      service: origin + serviceLink(service),
      finding: ruleType === 'leak' ? origin + findingLink(service, key) : null,
      investigation: investigationId && origin + investigationLink(investigationId),
    },
  };
}
