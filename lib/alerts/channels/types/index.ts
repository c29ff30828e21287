import { UserError } from '@/lib/util/errors';
import type { ChannelType } from '../channel-type';
import { alertmanager } from './alertmanager';
import { slack } from './slack';
import { webhook } from './webhook';

/** In the order of the form. */
export const CHANNEL_TYPES: ChannelType[] = [slack, webhook, alertmanager];

export const REPEATING_TYPES = CHANNEL_TYPES.filter(({ repeats }) => repeats).map(({ id }) => id);

/** Undefined for a channel that another build of Leakscope stored. */
export function findChannelType(id: string): ChannelType | undefined {
  return CHANNEL_TYPES.find((type) => type.id === id);
}

export function getChannelType(id: string): ChannelType {
  const type = findChannelType(id);
  if (type) return type;
  throw new UserError('conflict', `This version of Leakscope has no channels of the type "${id}".`);
}
