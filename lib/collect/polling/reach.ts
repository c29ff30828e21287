import type { App } from '@/lib/platform/app';
import type { Target } from '@/lib/store/polling/targets';
import { openCredentials } from './credentials';
import type { EndpointSpec, PollLimits } from './endpoint';
import type { Learned } from './fetch-poll';
import type { PollOptions } from './options';

export function optionsOf(target: Target): PollOptions {
  return JSON.parse(target.options) as PollOptions;
}

export function learnedOf(target: Target): Learned {
  return JSON.parse(target.learned) as Learned;
}

export function specOf({ secrets }: App, target: Target): EndpointSpec {
  const credentials = openCredentials(secrets, target.credentials);
  return { url: target.url, options: optionsOf(target), credentials };
}

export function serverReach({ config: { settings } }: App): PollLimits {
  return {
    allowList: settings.LEAKSCOPE_OUTBOUND_ALLOW,
    maxBytes: settings.LEAKSCOPE_MAX_POLL_BYTES,
    maxBytesSetting: 'LEAKSCOPE_MAX_POLL_BYTES',
  };
}
