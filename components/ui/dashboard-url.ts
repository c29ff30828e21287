import { pathPrefix } from '@/lib/util/path-prefix';

/** Where this browser reaches Leakscope, with no trailing slash: for commands and links to copy. */
export function dashboardUrl(): string {
  return location.origin + pathPrefix();
}
