import { z } from 'zod';
import { labelField, serviceField } from '../names';
import { credentialsSchema } from './credentials';

export const DEFAULT_INTERVAL_SECONDS = 60;

export const intervalField = z.number().min(1, 'must be 1 or more').max(86_400);

/** How to poll, apart from where, how often and with which credentials. */
export const pollOptionsSchema = z.object({
  version: labelField.optional().describe("In place of the one in the process's build info"),
  forceGc: z.boolean().optional().describe('Run a collection before each heap profile'),
  goroutineLeaks: z.boolean().optional().describe('With false, never ask for goroutineleak'),
  timeoutSeconds: z.number().min(0.1).max(300).optional(),
  metricsUrl: z
    .string()
    .trim()
    .max(1000)
    .regex(/^(https?:\/\/[^/]|\/|:\d)/, 'must be a URL, /path or :port/path')
    .regex(/^[^@?]*$/, 'must have no password or query')
    .optional(),
  tlsServerName: z.hostname().optional(),
  tlsSkipVerify: z.boolean().optional(),
});

export type PollOptions = z.output<typeof pollOptionsSchema> & {
  /** The one address of the URL's host that this target stands for. */
  address?: string;
  /** Of a pod. */
  namespace?: string;
  /** The memory limit in a pod's spec. Each poll is stored with it. */
  containerLimitBytes?: number;
};

export const targetSchema = pollOptionsSchema.extend({
  service: serviceField,
  url: z.string().max(4000).describe('Like http://127.0.0.1:6060. A pasted pprof URL will do'),
  instance: labelField.optional().describe('host:port unless told'),
  intervalSeconds: intervalField.optional(),
  credentials: credentialsSchema.nullish(),
});

export type TargetInput = z.output<typeof targetSchema>;
