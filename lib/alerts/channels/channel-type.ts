import { z } from 'zod';
import type { AlertMessage } from '@/lib/model/alert-json';
import type { App } from '@/lib/platform/app';
import type { SealedChannel } from '@/lib/store/alerting/channels';
import type { DeliveryOutcome } from './retry';

/** All that Leakscope knows of one type of channel. The form, the API and delivery ask this. */
export interface ChannelType {
  /** The `type` in the API and in the database. It never changes once it is released. */
  id: string;
  label: string;
  /** Shown in the form's empty URL field. */
  urlExample: string;
  /** What it needs besides a URL. */
  credentials: ChannelCredential[];
  /** The request that delivers one message. A retry has the same `deliveryId`. */
  post(
    destination: ChannelDestination,
    message: AlertMessage,
    deliveryId: string,
    now: number,
  ): Post;
  /** For a receiver that holds alerts and silences itself, and must hear of them again and again. */
  repeats?: {
    everyMs: number;
    post(destination: ChannelDestination, firing: AlertMessage[], now: number): Post;
    /** Makes its silences match ours. Null when there was no need to ask it. */
    matchSilences(app: SilenceContext, channel: SealedChannel): Promise<DeliveryOutcome | null>;
  };
}

/** A field of the form and of the API. It is kept encrypted, and is never given back. */
export interface ChannelCredential {
  /** Its name in the API. Types that use the same name must share the same object. */
  name: string;
  label: string;
  hint: string;
  schema: z.ZodType<string>;
  /** Makes it required. This is the error for a channel that lacks it. */
  whenMissing?: string;
  /** The form fills it in with this prefix and random bytes in base64. */
  randomPrefix?: string;
  /** No request carries it, so it may stay when the URL moves to another server. */
  isNeverSent?: true;
  /** What to tell whoever sets a value that is accepted but may not work. */
  warnings?(value: string): string[] | undefined;
}

/** What is kept encrypted of a channel: its URL, and its credentials by name. */
export interface ChannelDestination {
  url: string;
  secret?: string;
  /** False or absent for a secret that was set when only one with `whsec_` was read as base64. */
  isSecretStandard?: boolean;
  bearerToken?: string;
  [credential: string]: string | boolean | undefined;
}

/** A request to a channel. Its content type is JSON, unless `headers` has a `content-type`. */
export interface Post {
  url: string;
  body: string;
  headers?: Record<string, string>;
}

export type SendContext = Pick<App, 'config' | 'secrets'>;
export type SilenceContext = SendContext & Pick<App, 'store' | 'url'>;

/** Every request to a channel that has one carries it in its Authorization header. */
export const BEARER_TOKEN: ChannelCredential = {
  name: 'bearerToken',
  label: 'Bearer token',
  hint: 'Optional. For a user and password, put them in the URL.',
  schema: z
    .string()
    .max(8000)
    .regex(/^[!-~]*$/, 'must be ASCII with no spaces')
    .describe('Empty removes it'),
};
