declare global {
  /**
   * The path under which the dashboard is served, such as "/leakscope". The server sets it at
   * start, and in a browser the first script does. Next.js's router reads it too: see next.config.js.
   */
  var leakscopePathPrefix: string | undefined;
}

export function pathPrefix(): string {
  return globalThis.leakscopePathPrefix ?? '';
}

/**
 * What a browser must ask for to get one of our paths. Other addresses are returned as they are.
 * Paths are stored and passed around without the prefix, and Link and the router add it themselves.
 */
export function withPrefix(address: string): string {
  return /^\/(?![/\\])/.test(address) ? pathPrefix() + address : address;
}

/** A path with any query. One that is not under the prefix is returned as it is. */
export function withoutPrefix(address: string): string {
  const prefix = pathPrefix();
  if (!prefix || !address.startsWith(prefix)) return address;
  const rest = address.slice(prefix.length);
  if (rest.startsWith('/')) return rest;
  return rest === '' || rest.startsWith('?') ? `/${rest}` : address;
}
