import type { AlertMessage } from '@/lib/model/alert-json';
import type { SealedChannel } from '@/lib/store/alerting/channels';
import { callChannel } from './call';
import type { SendContext } from './channel-type';
import type { DeliveryOutcome } from './retry';
import { getChannelType } from './types';

/** A failure is an outcome, and is not thrown. */
export function send(
  app: SendContext,
  channel: SealedChannel,
  message: AlertMessage,
  deliveryId: string,
): Promise<DeliveryOutcome> {
  return callChannel(app, channel, (destination) =>
    getChannelType(channel.type).post(destination, message, deliveryId, Date.now()),
  );
}
