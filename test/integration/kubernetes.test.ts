import { afterAll, beforeAll, describe } from 'vitest';
import { manifests, needsKubernetes, startCluster } from '../support/kubernetes';
import { deployTests } from './kubernetes/deploy';
import { faultTests } from './kubernetes/faults';
import { rolloutTests } from './kubernetes/rollout';
import type { Installed } from './kubernetes/installed';

// The parts are in one file so that they share one cluster, which takes seconds to start.
describe.runIf(needsKubernetes())('against a real API server', () => {
  const installed = {} as Installed;
  beforeAll(async () => {
    const cluster = (installed.cluster = await startCluster());
    installed.warnings = [];
    for (const object of manifests('leakscope.yaml')) {
      installed.warnings.push((await cluster.create(object)).warning);
    }
    installed.token = await cluster.tokenOf('leakscope', 'leakscope');
  });
  afterAll(() => installed.cluster?.stop());

  describe('the manifests', () => deployTests(installed));
  describe('a server with the shipped settings and account', () => rolloutTests(installed));
  describe.concurrent('following pods', () => faultTests(installed));
});
