import type { TestCluster } from '../../support/kubernetes';

/** A cluster to which deploy/leakscope.yaml has been applied. */
export interface Installed {
  cluster: TestCluster;
  /** Of the shipped ServiceAccount. */
  token: string;
  /** What the API server said of each object. */
  warnings: unknown[];
}

export const SOON = { timeout: 60_000, interval: 100 };
