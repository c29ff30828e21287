import { z } from 'zod';
import { declareDiscovery } from '@/lib/collect/discovery/declare';
import { refreshIfUnclaimed } from '@/lib/collect/discovery/job';
import { discoveryJson } from '@/lib/collect/discovery/json';
import { discoveryFields } from '@/lib/collect/discovery/options';
import { discoveryJsonSchema } from '@/lib/collect/discovery/schemas';
import { saveDiscovery } from '@/lib/collect/discovery/sync';
import { findCluster } from '@/lib/collect/kubernetes/find-cluster';
import { checkUrl } from '@/lib/collect/polling/edit';
import { route } from '@/lib/platform/route';
import { getDiscovery, listDiscoveries } from '@/lib/store/polling/discoveries';

export const GET = route(
  {
    summary: 'List the sources that targets are discovered from',
    access: 'member',
    reply: z.object({ discoveries: z.array(discoveryJsonSchema) }),
  },
  async ({ app }) => ({ discoveries: (await listDiscoveries(app.store)).map(discoveryJson) }),
);

export const POST = route(
  {
    summary: 'Discover targets from Kubernetes, a DNS name or an http_sd URL',
    access: 'admin',
    body: discoveryFields,
    status: 201,
    reply: discoveryJsonSchema,
  },
  async ({ app, body }) => {
    // The context is fixed now, so that `kubectl config use-context` does not move the discovery.
    const cluster = body.kubernetes && (await findCluster(body.kubernetes));
    const kubernetes = cluster && { ...body.kubernetes, context: cluster.context };
    const declared = declareDiscovery({ ...body, kubernetes });
    checkUrl(app, cluster?.server ?? declared.source);
    const discovery = await saveDiscovery(app, declared, false);
    // A cluster is followed in the background, from the next half second on.
    if (!cluster) await refreshIfUnclaimed(app, discovery);
    return discoveryJson(await getDiscovery(app.store, discovery.id));
  },
);
