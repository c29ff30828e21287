/** What is kept encrypted of a channel. */
export interface ChannelDestination {
  url: string;
  /** A webhook's signing secret. */
  secret?: string;
  /** False or absent for a secret that was set when only one with `whsec_` was read as base64. */
  isSecretStandard?: boolean;
  bearerToken?: string;
}

/** A JSON request to a channel. */
export interface Post {
  url: string;
  body: string;
  headers?: Record<string, string>;
}
