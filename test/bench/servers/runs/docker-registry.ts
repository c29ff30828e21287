import { createHash, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from '../http';
import type { Load } from '../load';
import type { Run, Server } from '../types';

const LAYERS = 10;
const LAYER_BYTES = 64 * 1024;

const server: Server = {
  name: 'docker-registry',
  debianPackage: 'docker-registry',
  binary: 'usr/bin/docker-registry',
  heldOut: true,
  debugPort: 'secondPort',
  hasMetricsPage: true,
  configure({ folder, port, secondPort }) {
    const config = {
      version: '0.1',
      log: { level: 'error', accesslog: { disabled: true } },
      storage: {
        cache: { blobdescriptor: 'inmemory' },
        filesystem: { rootdirectory: join(folder, 'data') },
      },
      http: {
        addr: `${LOOPBACK}:${port}`,
        debug: {
          addr: `${LOOPBACK}:${secondPort}`,
          prometheus: { enabled: true, path: '/metrics' },
        },
      },
    };
    writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
    return ['serve', 'config.yml'];
  },
};

/** Returns the layer's digest. */
async function pushLayer(load: Load): Promise<string> {
  const body = randomBytes(LAYER_BYTES);
  const digest = `sha256:${createHash('sha256').update(body).digest('hex')}`;
  const { location = '' } = await load.send({ method: 'POST', path: '/v2/shop/blobs/uploads/' });
  const { pathname, search } = new URL(location);
  await load.send({ method: 'PUT', path: `${pathname}${search}&digest=${digest}`, body });
  return digest;
}

export const dockerRegistryRuns: Run[] = [
  {
    name: 'docker-registry-waving',
    server,
    load: 'Up to 100 clients pull ten fixed layers.',
    waveMinutes: 21,
    async drive(load) {
      const digests: string[] = [];
      while (digests.length < LAYERS) digests.push(await pushLayer(load));
      load.visitors(100, (index) => ({ path: `/v2/shop/blobs/${digests[index % LAYERS]}` }));
    },
  },
];
