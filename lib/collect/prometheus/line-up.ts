/** Gives a process the name under which the service already has its profiles. */
import { isIP } from 'node:net';
import type { KnownInstance } from '@/lib/store/prometheus/instances';
import type { ScrapedProcess } from './processes';

/** By each process's own name. One that matches no known instance keeps it. */
export function lineUp(processes: ScrapedProcess[], known: KnownInstance[]): Map<string, string> {
  const names = new Set(known.map(({ instance }) => instance));
  const wishes = new Map(
    processes.map((one) => [one, byName(one, names) ?? byAddress(one, processes, known)]),
  );
  const isContested = (one: ScrapedProcess): boolean =>
    processes.some((other) => wishes.get(other) === wishes.get(one) && areRivals(one, other));
  return new Map(
    processes.map((one) => {
      const wish = wishes.get(one);
      return [one.name, wish !== undefined && !isContested(one) ? wish : one.name];
    }),
  );
}

function byName({ name, where }: ScrapedProcess, known: Set<string>): string | undefined {
  const { pod, namespace, instance, host } = where;
  const qualified = pod && namespace && `${namespace}/${pod}`;
  return [name, pod, qualified, instance, host].find((each) => each && known.has(each));
}

/**
 * Profiles are often on another port than metrics, and a sender may give only its host's name.
 * So a host is enough, where each side has one process on it at the time. Pods' addresses are reused.
 */
function byAddress(
  process: ScrapedProcess,
  all: ScrapedProcess[],
  known: KnownInstance[],
): string | undefined {
  const { instance, pod } = process.where;
  if (!instance) return undefined;
  const [from, to] = lifeOf(process);
  const near = known.filter(
    (each) =>
      each.addresses.some((address) => hostOf(address) === hostOf(instance)) &&
      (!pod || (each.from <= to && each.to >= from)),
  );
  const exact = near.filter(({ addresses }) => addresses.map(portOf).includes(portOf(instance)));
  if (exact.length === 1) return exact[0].instance;
  const hasNeighbour = all.some(
    (other) => areRivals(process, other) && hostOf(other.where.instance ?? '') === hostOf(instance),
  );
  return near.length === 1 && !hasNeighbour ? near[0].instance : undefined;
}

function lifeOf({ points }: ScrapedProcess): [from: number, to: number] {
  return [points[0].step, points[points.length - 1].step];
}

function areRivals(a: ScrapedProcess, b: ScrapedProcess): boolean {
  const [[aFrom, aTo], [bFrom, bTo]] = [lifeOf(a), lifeOf(b)];
  return a !== b && aFrom <= bTo && bFrom <= aTo;
}

function portOf(address: string): string | undefined {
  return /:(\d+)$/.exec(address)?.[1];
}

/** Without its domain, which a process seldom knows of itself. */
function hostOf(address: string): string {
  const host = address.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
  if (/^(localhost|127\.0\.0\.1|::1)$/i.test(host)) return 'localhost';
  return isIP(host) ? host : host.split('.')[0].toLowerCase();
}
