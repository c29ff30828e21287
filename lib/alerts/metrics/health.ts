import { groupBy } from '@/lib/util/collections';
import type { App } from '@/lib/platform/app';
import { listAlerts } from '@/lib/store/alerting/alerts';
import { listChannels } from '@/lib/store/alerting/channels';
import { countDeliveries } from '@/lib/store/alerting/deliveries';
import { listDueForAnalysis } from '@/lib/store/findings';
import type { Store } from '@/lib/store/store';
import { listTargetHealth, type TargetHealth } from '@/lib/store/polling/targets';
import { alertsJson } from '../replies';
import { family, type Family, type GaugeSample } from './family';

export async function targetFamilies(store: Store, names: Map<string, string>): Promise<Family[]> {
  const targets = await listTargetHealth(store);
  const polled = targets.filter(({ state }) => state === 'up' || state === 'down');
  // Prometheus keeps the label "instance" for the server that it scrapes.
  const each = (read: (target: TargetHealth) => number | null, perUnit = 1): GaugeSample[] =>
    polled.flatMap((target): GaugeSample[] => {
      const labels = { service: names.get(target.serviceId) ?? '', target: target.instance };
      const value = read(target);
      return value === null ? [] : [[labels, value / perUnit]];
    });
  return [
    family(
      'target_up',
      "1 when the target's last poll succeeded.",
      each(({ state }) => +(state === 'up')),
    ),
    family(
      'target_last_success_timestamp_seconds',
      'When a poll last succeeded.',
      each(({ lastSuccessAt }) => lastSuccessAt, 1000),
    ),
    family(
      'target_poll_duration_seconds',
      'How long the last poll took.',
      each(({ durationMs }) => durationMs, 1000),
    ),
  ];
}

export async function alertFamilies(store: Store): Promise<Family[]> {
  const open = await alertsJson(store, await listAlerts(store, { status: 'open' }));
  const labelled = open.map(({ service, ruleType, status, severity, silencedUntil }) => {
    return { service, rule: ruleType, status, severity, silenced: String(!!silencedUntil) };
  });
  const [channels, counts] = [await listChannels(store), await countDeliveries(store)];
  const perChannel = channels.map(({ id, name, type, lastError }) => {
    return { id, lastError, labels: { channel: name, channel_id: id, type } };
  });
  return [
    family(
      'alerts',
      'Alerts that are pending or firing.',
      [...groupBy(labelled, (labels) => JSON.stringify(labels)).values()].map((alike) => [
        alike[0],
        alike.length,
      ]),
    ),
    family(
      'channel_up',
      '0 when the last attempt to send to the channel failed.',
      perChannel.map(({ labels, lastError }) => [labels, +(lastError === null)]),
    ),
    family(
      'deliveries',
      "The last week's messages to channels.",
      perChannel.flatMap(({ id, labels }) =>
        ['pending', 'sent', 'failed'].map((status): GaugeSample => {
          const found = counts.find((row) => row.channelId === id && row.status === status);
          return [{ ...labels, status }, found?.count ?? 0];
        }),
      ),
    ),
  ];
}

export async function analysisFamily(store: Store): Promise<Family> {
  const due = await listDueForAnalysis(store, Date.now());
  return family('analysis_backlog', 'Services that are waiting to be analyzed.', [
    [{}, due.length],
  ]);
}

export function queueFamily(app: Pick<App, 'queueLengths'>): Family {
  const lengths = Object.entries(app.queueLengths());
  return family(
    'task_queue_length',
    "Tasks that wait for one of this replica's worker threads.",
    lengths.map(([lane, length]) => [{ lane }, length]),
  );
}
