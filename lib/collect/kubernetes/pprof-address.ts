import { isIP } from 'node:net';
import { hostAndPort, parseTargetUrl } from '../polling/address';
import { pollOptionsSchema } from '../polling/options';
import { containersOf, mainContainerOf } from './container';
import type { PodContainer, Pod } from './pod';

const PREFIX = 'profiles.grafana.com/';
/** The types that a poll takes, then the form with no type. The first that is on is followed. */
const TYPES = ['memory.', 'godeltaprof_memory.', 'goroutine.', ''];
const METRICS_PORT_NAMES = ['metrics', 'http-metrics'];

/** What a discovery says of pprof, for the pods that do not say it themselves. */
export interface PprofDefaults {
  port?: number;
  portName?: string;
  scheme?: string;
  prefix?: string;
}

export interface PprofAddress {
  /** Absent until the pod has an address, and where `problem` says so. */
  url?: string;
  metricsUrl?: string;
  container?: PodContainer;
  problem?: string;
}

/** Null for a pod that is not to be polled. */
export function pprofAddressOf(pod: Pod, defaults: PprofDefaults): PprofAddress | null {
  const { annotations } = pod.metadata;
  const type = TYPES.find((one) => annotations[`${PREFIX}${one}scrape`] === 'true');
  // Every poll takes a heap profile, so a pod that refuses those is left alone.
  const refuses = annotations[`${PREFIX}memory.scrape`] === 'false' && type !== TYPES[1];
  if (refuses || (type === undefined && !defaults.port && !defaults.portName)) return null;
  const key = (name: string): string => `${PREFIX}${type ?? TYPES[0]}${name}`;
  const said = (name: string): string | undefined => annotations[key(name)]?.trim() || undefined;

  const named = said('container');
  const containers = containersOf(pod).filter(({ name }) => !named || name === named);
  if (containers.length === 0)
    return { problem: `has no container that ${key('container')} names` };
  const declared = containers.flatMap((container) =>
    container.ports
      .filter(({ protocol = 'TCP' }) => protocol === 'TCP')
      .map(({ name, containerPort }) => ({ name, port: containerPort, container })),
  );
  const { port: given, portName } =
    said('port') || said('port_name')
      ? { port: said('port'), portName: said('port_name') }
      : defaults;
  const byName = declared.find(({ name }) => name === (portName ?? 'pprof'));
  const only = !portName && declared.length === 1 ? declared[0] : undefined;
  const port = Number(given ?? (byName ?? only)?.port);
  if (!Number.isInteger(port) || port < 1 || port > 65_535) {
    if (given) return { problem: `has a ${key('port')} that is not a port's number` };
    if (portName) return { problem: `has no port named ${portName}` };
    return { problem: `does not say which port serves pprof. Set ${key('port')}` };
  }

  const container =
    declared.find((one) => one.port === port)?.container ??
    (containers.length === 1 ? containers[0] : mainContainerOf(pod));
  const { podIP = '' } = pod.status;
  const scheme = /^https?$/.exec(said('scheme') ?? '')?.[0] ?? defaults.scheme ?? 'http';
  const path = said('path');
  return {
    url: isIP(podIP)
      ? urlOf(`${scheme}://${hostAndPort(podIP, port)}`, path ? rootOf(path) : defaults.prefix)
      : undefined,
    metricsUrl: container && metricsUrlOf(pod, container),
    container,
    problem: container
      ? undefined
      : `is polled, but its version, limit and OOM kills are not known: no container declares port ${port}. Set ${key('container')}`,
  };
}

/** The annotation is one profile's whole path. The other profiles are beside it. */
function rootOf(path: string): string {
  return path.replace(/\?.*/s, '').replace(/\/(?!pprof$)[^/]*$/, '');
}

function urlOf(origin: string, path = ''): string {
  const url = new URL(origin);
  url.pathname = path;
  return parseTargetUrl(url.href).url;
}

/** Another container's page would give the figures of an exporter or a proxy. */
function metricsUrlOf(pod: Pod, container: PodContainer): string | undefined {
  const { annotations } = pod.metadata;
  const annotated = Number(annotations['prometheus.io/port']);
  const isOwn =
    containersOf(pod).length === 1 ||
    container.ports.some(({ containerPort }) => containerPort === annotated);
  const named = container.ports.find(({ name = '' }) => METRICS_PORT_NAMES.includes(name));
  const port = (isOwn && annotated) || named?.containerPort;
  const path = ((isOwn || !annotated) && annotations['prometheus.io/path']) || '/metrics';
  if (!port || !Number.isInteger(port) || port > 65_535) return undefined;
  return pollOptionsSchema.shape.metricsUrl.safeParse(`:${port}${path.replace(/^\/?/, '/')}`).data;
}
