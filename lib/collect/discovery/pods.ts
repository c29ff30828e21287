import { factsOf, mainContainerOf } from '../kubernetes/container';
import type { Pod } from '../kubernetes/pod';
import { pprofAddressOf } from '../kubernetes/pprof-address';
import { workloadOf } from '../kubernetes/workload';
import type { OomKillReport } from '@/lib/store/snapshots/oom-kills';
import { toLabel } from '../names';
import type { DiscoveryOptions, FoundTarget } from './options';

/** Alloy takes these in place of the name that it would make up. */
const SERVICE_ANNOTATIONS = ['profiles.grafana.com/service_name', 'pyroscope.io/service_name'];

export type PodKill = Omit<OomKillReport, 'serviceId' | 'source'> & { service: string };

export interface PodListing {
  found?: FoundTarget;
  problem?: string;
  kills: PodKill[];
}

/** `isOneService` is for a discovery that names the service itself. */
export function listPod(pod: Pod, options: DiscoveryOptions, isOneService: boolean): PodListing {
  const { name, namespace, annotations, deletionTimestamp } = pod.metadata;
  const { portName, cluster, namespaces } = options.kubernetes ?? {};
  const address = pprofAddressOf(pod, { ...options, portName });
  // A pod that is not polled may send its own profiles, so its kills count too.
  const container = address ? address.container : !isOneService && mainContainerOf(pod);
  const { version, limitBytes, kills = [] } = container ? factsOf(pod, container) : {};
  const workload = SERVICE_ANNOTATIONS.map((key) => annotations[key]).find(Boolean);
  const service = toLabel(
    [workload ?? workloadOf(pod), namespace, cluster].filter(Boolean).join('.'),
  );
  const instance = toLabel(
    isOneService && namespaces?.length !== 1 ? `${name}.${namespace}` : name,
  );
  const listing: PodListing = {
    kills: kills.map((kill) => ({
      ...{ ...kill, service, instance, limitBytes },
      version: options.version ?? version,
    })),
  };
  // Readiness does not matter: a pod that is short of memory is often not ready.
  if (!address || pod.status.phase !== 'Running' || deletionTimestamp) return listing;
  const { url, metricsUrl, problem } = address;
  if (problem) listing.problem = `A pod of ${service} ${problem}.`;
  if (url) {
    const own = { version, metricsUrl, namespace, containerLimitBytes: limitBytes };
    listing.found = { service, instance, url, options: own };
  }
  return listing;
}
