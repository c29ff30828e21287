import { alertJson, type AlertMessage } from '@/lib/model/alert-json';
import { NO_FINDING, type Alert, type Channel } from '@/lib/model/alert';

const SERVICE = 'leakscope';

/** It has the lowest severity that the channel takes, so that it is routed as a real one would be. */
export function testMessage(
  channel: Channel,
  id: string,
  origin: string,
  now: number,
): AlertMessage {
  const summary = `This is a test of the channel "${channel.name}". Nothing is wrong.`;
  const alert: Alert = {
    ...{ id, serviceId: '', openedAs: SERVICE, ruleId: 'leak', ruleType: 'leak' },
    ...{ key: 'test', keys: [], status: 'firing', severity: channel.minSeverity },
    ...{ openedAt: now, firedAt: now, escalatedAt: null, resolvedAt: null, resolution: null },
    ...{ dataAt: now, doubtfulMs: 0, absentMs: 0, fixedSince: null, relapses: 0, told: {} },
    details: { ...NO_FINDING, title: 'Test alert', summary, instances: [] },
  };
  const links = { service: `${origin}/alerts`, finding: null, investigation: null };
  return {
    event: 'test',
    alert: { ...alertJson(alert, { service: SERVICE, origin }), investigationId: null, links },
    openedAs: SERVICE,
    previousSeverity: null,
  };
}
