/** What a series' labels say of the process, under the names that common set-ups give them. */
import type { SeriesLabels } from './reply';

const NAMES = {
  pod: ['k8s_pod_name', 'k8s.pod.name', 'pod', 'kubernetes_pod_name', 'pod_name'],
  namespace: ['k8s_namespace_name', 'k8s.namespace.name', 'namespace', 'kubernetes_namespace'],
  container: ['k8s_container_name', 'k8s.container.name', 'container', 'container_name'],
  cluster: ['k8s_cluster_name', 'k8s.cluster.name', 'cluster'],
  instance: ['instance', 'service_instance_id', 'service.instance.id'],
  host: ['host_name', 'host.name', 'hostname', 'host'],
  job: ['job'],
};

export type Whereabouts = Partial<Record<keyof typeof NAMES, string>>;

/** They tell apart the series of one scrape. */
const WITHIN_SCRAPE = /^(__name__|quantile|go[._]memory[._]type|otel[._]scope[._].*)$/;
/** On a series that was scraped from a relay, these describe the relay. */
const OF_RELAY = /^(pod|namespace|container|instance|job|kubernetes_\w+)$/;

/** Prometheus puts `exported_` before a series' own label where the target has the same one. */
export function whereaboutsOf(labels: SeriesLabels): Whereabouts {
  const isRelayed = !!(labels.exported_instance ?? labels.exported_pod);
  const read = (name: string): string | undefined =>
    isRelayed && OF_RELAY.test(name) ? labels[`exported_${name}`] : labels[name];
  return Object.fromEntries(
    Object.entries(NAMES).map(([part, names]) => [part, names.map(read).find(Boolean)]),
  );
}

/** The same for all the runtime's series of one target, as one Prometheus scraped it. */
export function scrapeKey(labels: SeriesLabels): string {
  const own = Object.entries(labels).filter(([name]) => !WITHIN_SCRAPE.test(name));
  return JSON.stringify(own.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Joins a process to its series of build information, which have labels of their own. */
export function targetKey(labels: SeriesLabels): string {
  const { job, instance } = whereaboutsOf(labels);
  return JSON.stringify([job, instance ?? whereaboutsOf(labels).pod]);
}

/** Whether no part that both give differs. */
export function agree(a: Whereabouts, b: Whereabouts, parts: (keyof Whereabouts)[]): boolean {
  return parts.every((part) => !a[part] || !b[part] || a[part] === b[part]);
}
