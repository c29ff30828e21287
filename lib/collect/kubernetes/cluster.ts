import type { TlsOptions } from '@/lib/platform/outbound/network';

/** A command that prints credentials, as EKS, GKE and AKS have. */
export interface ExecPlugin {
  apiVersion: string;
  command: string;
  args: string[];
  env: Record<string, string>;
  wantsCluster: boolean;
  needsTerminal: boolean;
}

/** Where an API server is, and how to sign in to it just now. */
export interface Cluster {
  /** Absent for the cluster that the server itself runs in. */
  context?: string;
  server: string;
  tls: TlsOptions;
  token?: string;
  plugin?: ExecPlugin;
}
