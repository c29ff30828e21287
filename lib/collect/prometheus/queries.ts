/** The PromQL that is sent. A `selector` here is always what `parseSelector` returned. */
import { namesOf, RUNTIME_SERIES } from '@/lib/formats/runtime/series-names';

/** Longer than two forced collections, so it always holds the foot of a tooth. */
const FLOOR_WINDOW = '5m';

const BUILD_SERIES =
  'go_info|target_info|etcd_server_version|.*(build_?info|version_info|app_info)';

export const CONTAINER_SERIES = {
  rss: 'container_memory_rss',
  workingSet: 'container_memory_working_set_bytes',
  cgroupLimit: 'container_spec_memory_limit_bytes',
  specLimit: 'kube_pod_container_resource_limits',
  oldSpecLimit: 'kube_pod_container_resource_limits_memory_bytes',
  restarts: 'kube_pod_container_status_restarts_total',
  killed: 'kube_pod_container_status_last_terminated_reason',
  endedAt: 'kube_pod_container_status_last_terminated_timestamp',
  image: 'kube_pod_container_info',
} as const;

/** OpenTelemetry's names come with dots or underscores, and with or without their unit. */
function spellings(name: string): string {
  const [, stem, suffix] = /^(.*?)((?:_bytes)?(?:_total)?|_percent)$/.exec(name)!;
  return stem.replaceAll('_', '[._]') + (suffix && `(${suffix}|_total)?`);
}

function select(names: string, selector: string, more = ''): string {
  return `{__name__=~"${names}", ${more}${selector.slice(1)}`;
}

/** A function drops the name, and two series with the same labels would then be an error. */
function eachOf(names: string[], query: (name: string) => string): string {
  return names.map((name) => query(spellings(name))).join(' or ');
}

/**
 * When each process was last scraped. Prometheus repeats a sample for five minutes and dates it by
 * the step, so only this tells a new sample from an old one.
 */
export function scrapesQuery(selector: string): string {
  const names = [...namesOf('goroutines'), namesOf('heap_alloc_bytes')[0], namesOf('rss_bytes')[0]];
  return eachOf(names, (name) => `timestamp(${select(name, selector)})`);
}

export function figuresQuery(selector: string): string {
  return select(RUNTIME_SERIES.map(spellings).join('|'), selector, 'quantile=~"0.5|", ');
}

/**
 * HeapAlloc is a sawtooth, and a step that beats against its period draws a slow false trend.
 * The window is the same at every step: a longer one would find lower floors in older data.
 */
export function floorsQuery(selector: string): string {
  return eachOf(
    namesOf('heap_alloc_bytes'),
    (name) => `min_over_time(${select(name, selector)}[${FLOOR_WINDOW}])`,
  );
}

export function buildsQuery(selector: string): string {
  return select(BUILD_SERIES, selector);
}

/** cAdvisor and kube-state-metrics have jobs of their own, so their series are found by pod. */
export function containersQuery(pods: string[]): string {
  const names = Object.values(CONTAINER_SERIES).join('|');
  const anyPod = JSON.stringify(pods.map((pod) => pod.replace(/[^\w-]/gu, escaped)).join('|'));
  const wanted = 'resource=~"memory|", reason=~"OOMKilled|"';
  return ['pod', 'exported_pod']
    .map((label) => `{__name__=~"${names}", ${wanted}, ${label}=~${anyPod}}`)
    .join(' or ');
}

function escaped(character: string): string {
  return `\\x{${character.codePointAt(0)!.toString(16)}}`;
}
