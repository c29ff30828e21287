import { withIsoTimes } from '@/lib/platform/replies';
import type { ListedDiscovery } from '@/lib/store/polling/discoveries';
import type { DiscoveryOptions, DiscoveryType } from './options';

export interface DiscoveryJson extends DiscoveryOptions {
  id: string;
  type: DiscoveryType;
  source: string;
  service: string | null;
  /** The targets file declares it. */
  inFile: boolean;
  hasCredentials: boolean;
  targetCount: number;
  lastRefreshAt: string | null;
  lastError: string | null;
}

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
