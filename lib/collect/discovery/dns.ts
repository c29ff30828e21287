import { isIPv4 } from 'node:net';
import { explainFailure } from '@/lib/platform/outbound/errors';
import type { Network } from '@/lib/platform/outbound/network';
import { hostAndPort } from '../polling/address';
import type { FoundTarget } from './options';

/** One target for each address of the URL's host, or each SRV record if it starts with `_`. */
export async function discoverByDns(source: string, network: Network): Promise<FoundTarget[]> {
  const { protocol, hostname, port, pathname } = new URL(source);
  const explain = (error: unknown): never => {
    throw explainFailure(error, hostname);
  };
  if (hostname.startsWith('_')) {
    return (await network.resolveSrv(hostname).catch(explain)).map((record) => {
      const instance = hostAndPort(record.name, record.port);
      return { instance, url: `${protocol}//${instance}${pathname.replace(/\/$/, '')}` };
    });
  }
  const all = await network.resolve(hostname).catch(explain);
  // A dual-stack pod has an address of each family, and is still one process.
  const addresses = all.some(isIPv4) ? all.filter(isIPv4) : all;
  // The URL keeps the name, which certificates and the allow-list go by.
  return addresses.map((address) => ({
    url: source,
    instance: hostAndPort(address, port || (protocol === 'https:' ? 443 : 80)),
    options: { address },
  }));
}
