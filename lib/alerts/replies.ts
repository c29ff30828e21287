import { withIsoTimes } from '@/lib/platform/replies';
import { listChannels } from '@/lib/store/alerting/channels';
import type { Delivery } from '@/lib/store/alerting/deliveries';
import { listServices } from '@/lib/store/services';
import { listSilences } from '@/lib/store/alerting/silences';
import type { Store } from '@/lib/store/store';
import {
  alertJson,
  type AlertJson,
  type DeliveryJson,
  type SilenceJson,
} from '@/lib/model/alert-json';
import type { Alert, Silence } from '@/lib/model/alert';
import { silenceOf } from './notices';

export async function serviceNames(store: Store): Promise<Map<string, string>> {
  return new Map((await listServices(store)).map(({ id, name }) => [id, name]));
}

/** A deleted service's alerts are left out. */
export async function alertsJson(store: Store, alerts: Alert[]): Promise<AlertJson[]> {
  const now = Date.now();
  const [names, silences] = [await serviceNames(store), await listSilences(store, now)];
  return alerts.flatMap((alert) => {
    const service = names.get(alert.serviceId);
    if (service === undefined) return [];
    return alertJson(alert, { service, origin: '', silence: silenceOf(alert, silences, now) });
  });
}

export async function silencesJson(store: Store, silences: Silence[]): Promise<SilenceJson[]> {
  const names = await serviceNames(store);
  return silences.map(({ serviceId, ...silence }) =>
    withIsoTimes({ ...silence, service: names.get(serviceId) ?? '' }),
  );
}

export async function deliveriesJson(
  store: Store,
  deliveries: Delivery[],
): Promise<DeliveryJson[]> {
  const names = new Map((await listChannels(store)).map(({ id, name }) => [id, name]));
  return deliveries.map(({ message, sequence, giveUpAt, nextAttemptAt, ...delivery }) =>
    withIsoTimes({
      ...delivery,
      channel: names.get(delivery.channelId) ?? '',
      service: message.alert.service,
      title: message.alert.title,
      event: message.event,
      nextAttemptAt: delivery.status === 'pending' ? nextAttemptAt : null,
    }),
  );
}
