import { connect } from 'node:net';
import type { Dial, Network } from '@/lib/platform/outbound/network';

/**
 * Resolves names from a table, and connects whatever is dialled to one loopback port. So no test
 * can reach another machine, even with the guard broken.
 */
export function mockNetwork(port: number, names: Record<string, string[]> = {}) {
  const dials: Dial[] = [];
  const services: Record<string, { name: string; port: number }[]> = {};
  const unknown = () => Promise.reject(Object.assign(new Error('unknown'), { code: 'ENOTFOUND' }));
  const network: Network = {
    resolve: async (host) => names[host] ?? unknown(),
    resolveSrv: async (name) => services[name] ?? unknown(),
    dial(to) {
      dials.push(to);
      return connect(port, '127.0.0.1');
    },
  };
  return { network, dials, names, services };
}
