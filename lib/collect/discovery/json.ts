import type { z } from 'zod';
import { withIsoTimes } from '@/lib/platform/replies';
import type { ListedDiscovery } from '@/lib/store/polling/discoveries';
import type { DiscoveryOptions, DiscoveryType } from './options';
import type { discoveryJsonSchema } from './schemas';

export type DiscoveryJson = z.infer<typeof discoveryJsonSchema>;

export function discoveryJson(discovery: ListedDiscovery): DiscoveryJson {
  const { id, source, inFile, lastRefreshAt, lastError } = discovery;
  return withIsoTimes({
    id,
    type: discovery.type as DiscoveryType,
    source,
    service: discovery.service?.name ?? null,
    ...(JSON.parse(discovery.options) as DiscoveryOptions),
    inFile,
    hasCredentials: discovery.credentials !== null,
    targetCount: discovery._count.targets,
    lastRefreshAt,
    lastError,
  });
}
