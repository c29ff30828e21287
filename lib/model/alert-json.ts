/** Alerts as the API and the webhook give them. */
import type { z } from 'zod';
import { findingLink, investigationLink, serviceLink } from './links';
import { RESOLUTIONS } from './alert';
import type { Alert, AlertEvent, Silence } from './alert';
import type { Severity } from './rule';
import type {
  alertJsonSchema,
  channelJsonSchema,
  deliveryJsonSchema,
  silenceJsonSchema,
} from './schemas/alert';

export type AlertJson = z.infer<typeof alertJsonSchema>;
export type SilenceJson = z.infer<typeof silenceJsonSchema>;
export type ChannelJson = z.infer<typeof channelJsonSchema>;
export type DeliveryJson = z.infer<typeof deliveryJsonSchema>;

/** What a channel is sent. It is fixed when it is queued, so every attempt says the same. */
export interface AlertMessage {
  event: AlertEvent | 'test';
  alert: AlertJson;
  openedAs: string;
  previousSeverity: Severity | null;
}

function iso(time: number | null | undefined): string | null {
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
