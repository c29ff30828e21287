import type { FixQuery } from './fix-sides';
import { serviceLink } from '@/lib/model/links';
import { withQuery } from '@/lib/util/url';

export function fixLink(service: string, query: FixQuery = {}): string {
  return withQuery(`${serviceLink(service)}/fix`, query);
}

export function settingsLink(service: string): string {
  return `${serviceLink(service)}/settings`;
}
