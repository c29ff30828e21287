import { z } from 'zod';
import type { Target } from '@/lib/store/polling/targets';
import { podSelectionSchema, type PodSelection } from '../kubernetes/selection';
import { serviceField } from '../names';
import { credentialsSchema, type Credentials } from '../polling/credentials';
import { intervalField, pollOptionsSchema, type PollOptions } from '../polling/options';

export type DiscoveryType = 'dns' | 'httpSd' | 'fileSd' | 'file' | 'kubernetes';

/** The poll options and the interval are handed to each target that is found. */
export const discoveryOptionsSchema = pollOptionsSchema.extend({
  intervalSeconds: intervalField.optional(),
  refreshSeconds: intervalField.optional(),
  scheme: z.enum(['http', 'https']).optional().describe("Of a document's targets"),
  port: z.int().min(1).max(65_535).optional().describe('Of pprof, where a document lists another'),
  prefix: z
    .string()
    .regex(/^\/[^?#]*$/, 'must be a path')
    .optional(),
});

export type DiscoveryOptions = z.output<typeof discoveryOptionsSchema> & {
  kubernetes?: PodSelection;
};

export const discoveryFields = discoveryOptionsSchema.extend({
  service: serviceField.optional().describe("For a document, in place of its labels' word"),
  dns: z
    .string()
    .max(1000)
    .optional()
    .describe('A name with many addresses and a port, or an SRV name'),
  httpSd: z.string().max(4000).optional().describe('The URL of a Prometheus http_sd document'),
  kubernetes: podSelectionSchema.optional().describe('Pods, through the Kubernetes API'),
  credentials: credentialsSchema.optional().describe('For the targets'),
  documentCredentials: credentialsSchema.optional().describe('For the http_sd URL'),
});

export type DiscoveryInput = z.output<typeof discoveryFields> & {
  fileSd?: string;
  kubernetes?: PodSelection;
};

export interface DiscoveryCredentials {
  targets?: Credentials;
  document?: Credentials;
}

/** What one entry of a list says of its target. */
export interface FoundTarget {
  service?: string;
  url: string;
  instance: string;
  options?: PollOptions;
  intervalSeconds?: number;
  credentials?: Credentials;
}

export interface DiscoveredList {
  found: FoundTarget[];
  /** Entries that were left out, and why. */
  problems: string[];
  /** True of an earlier target whose part of the list could not be read. It stays. */
  isUnknown?: (target: Target) => boolean;
}
