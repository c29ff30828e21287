import type { PodContainer, ContainerStatus, Pod } from './pod';

const DIGEST_CHARACTERS = 12;
const QUANTITY = /^\+?([\d.]+(?:[eE][+-]?\d+)?)(?:([KMGTPE])i|([numkMGTPE]))?$/;

export interface ContainerKill {
  at: number;
  startedAt?: number;
}

export interface ContainerFacts {
  version?: string;
  limitBytes?: number;
  /** The kubelet reports only the last two ends of a container. */
  kills: ContainerKill[];
}

/** Those that run for the pod's whole life. A native sidecar is listed among the init containers. */
export function containersOf({ spec }: Pod): PodContainer[] {
  const sidecars = spec.initContainers.filter(({ restartPolicy }) => restartPolicy === 'Always');
  return [...spec.containers, ...sidecars];
}

/** The one that `kubectl logs` is told to show, or the only one. The first may well be a proxy. */
export function mainContainerOf({ metadata, spec: { containers } }: Pod): PodContainer | undefined {
  const named = metadata.annotations['kubectl.kubernetes.io/default-container'];
  return containers.length === 1 ? containers[0] : containers.find(({ name }) => name === named);
}

export function factsOf({ spec, status }: Pod, container: PodContainer): ContainerFacts {
  const own = [...status.containerStatuses, ...status.initContainerStatuses].find(
    ({ name }) => name === container.name,
  );
  // During a resize in place, the spec has what was asked for and the status what is in force.
  const limits = [own?.resources ?? container.resources, spec.resources]
    .map((resources) => parseQuantity(resources?.limits?.memory ?? ''))
    .filter((bytes) => bytes > 0);
  return {
    version: versionOf(container.image, own?.imageID),
    limitBytes: limits.length > 0 ? Math.min(...limits) : undefined,
    kills: killsIn(own),
  };
}

function killsIn(status?: ContainerStatus): ContainerKill[] {
  return [status?.lastState, status?.state].flatMap((state) => {
    const { reason, startedAt, finishedAt } = state?.terminated ?? {};
    const at = Date.parse(finishedAt ?? '');
    if (reason !== 'OOMKilled' || !(at > 0)) return [];
    return { at, startedAt: Date.parse(startedAt ?? '') || undefined };
  });
}

/** The tag. `latest` tells no two builds apart, so it gives way to the digest. */
export function versionOf(image: string, imageId = ''): string | undefined {
  const [name, pinned] = image.split('@');
  const tag = /:([^:/]+)$/.exec(name)?.[1];
  if (tag && tag !== 'latest') return tag;
  return /sha\d+:([0-9a-f]+)$/.exec(pinned ?? imageId)?.[1].slice(0, DIGEST_CHARACTERS);
}

/** Rounded up to whole bytes, as Kubernetes does. NaN for what is not a quantity. */
export function parseQuantity(text: string): number {
  const [, digits, binary, decimal] = QUANTITY.exec(text) ?? [];
  if (binary) return Math.ceil(Number(digits) * 1024 ** ('KMGTPE'.indexOf(binary) + 1));
  // As an exponent, so that 1.1G is exact.
  const exponent = decimal ? `e${3 * ('num kMGTPE'.indexOf(decimal) - 3)}` : '';
  return Math.ceil(Number(digits + exponent));
}
