import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { toLabel } from '../names';
import { parseTargetUrl } from '../polling/address';
import { pollOptionsSchema } from '../polling/options';
import type { DiscoveryOptions, FoundTarget, DiscoveredList } from './options';

const POD_LABEL = '__meta_kubernetes_pod_label_';
const SERVICE_LABELS = [
  'service_name',
  'service',
  'app',
  `${POD_LABEL}app_kubernetes_io_name`,
  `${POD_LABEL}app`,
  '__meta_consul_service',
  'job',
];
const INSTANCE_LABELS = ['instance', 'pod', '__meta_kubernetes_pod_name'];
const VERSION_LABELS = ['version', 'service_version', `${POD_LABEL}app_kubernetes_io_version`];

type Labels = Record<string, string | null>;

/** Go matches JSON's field names in any case. */
function withLowerCaseNames(group: unknown): unknown {
  if (!group || typeof group !== 'object' || Array.isArray(group)) return group;
  return Object.fromEntries(
    Object.entries(group).map(([name, value]) => [name.toLowerCase(), value]),
  );
}

/** Go writes an empty list or map as null, or leaves it out. */
const groupSchema = z
  .looseObject({
    targets: z.array(z.string().nullable()).nullish(),
    labels: z.record(z.string(), z.string().nullable()).nullish(),
  })
  // A misspelt `targets` must not be read as a group that has none.
  .refine(({ targets, labels, ...others }) => targets || Object.keys(others).length === 0);
const groupsSchema = z.array(z.preprocess(withLowerCaseNames, groupSchema)).nullish();

/** Reads a Prometheus `file_sd` or `http_sd` document. Errors never quote it. */
export function readGroups(document: unknown, options: DiscoveryOptions): DiscoveredList {
  const parsed = groupsSchema.safeParse(document);
  if (!parsed.success) {
    const [entry] = parsed.error.issues[0].path;
    const where = typeof entry === 'number' ? `Entry ${entry + 1} of the document` : 'The document';
    throw new UserError(
      'bad_request',
      `${where} does not have the expected form: [{"targets": ["host:6060"], "labels": {"service": "api"}}].`,
    );
  }
  const listing: DiscoveredList = { found: [], problems: [] };
  parsed.data?.forEach(({ targets, labels }, entry) => {
    for (const address of targets ?? []) {
      const found = foundAt(address ?? '', labels ?? {}, options, targets?.length === 1);
      if (found) listing.found.push(found);
      else listing.problems.push(`Entry ${entry + 1} has a target that is not a host and port.`);
    }
  });
  return listing;
}

function foundAt(
  address: string,
  labels: Labels,
  { scheme, port, prefix = '', metricsUrl }: DiscoveryOptions,
  isAlone: boolean,
): FoundTarget | null {
  const protocol = scheme ?? (labels.__scheme__ || 'http');
  const text = address.includes('://') ? address : `${protocol}://${address}`;
  if (!/^https?:\/\/[^/]/.test(text) || !URL.canParse(text)) return null;
  const url = new URL(text);
  const listedPort = url.port;
  if (port) url.port = String(port);
  // A document that was written for Prometheus lists the port and path of the metrics page.
  const metricsPort = listedPort && listedPort !== url.port ? `:${listedPort}` : '';
  const metricsPath = labels.__metrics_path__ || (metricsPort && '/metrics');
  const listedMetrics = pollOptionsSchema.shape.metricsUrl.safeParse(metricsPort + metricsPath);
  const first = (names: string[]): string | undefined =>
    names.map((name) => toLabel(labels[name] ?? '')).find(Boolean);
  const name = first(INSTANCE_LABELS);
  const version = first(VERSION_LABELS);
  return {
    service: first(SERVICE_LABELS),
    url: parseTargetUrl(url.origin + (prefix || url.pathname)).url,
    instance: name && isAlone ? name : toLabel(name ? `${name}/${url.host}` : url.host),
    options: {
      ...(version && { version }),
      ...(!metricsUrl &&
        metricsPath.startsWith('/') &&
        listedMetrics.success && { metricsUrl: listedMetrics.data }),
    },
  };
}
