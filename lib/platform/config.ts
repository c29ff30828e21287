import { join, resolve } from 'node:path';
import envPaths from 'env-paths';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { readLimits, type Limits } from '@/lib/formats/limits';
import { availableMemory, planMemory, type MemoryPlan } from './memory';
import { isAllowListEntry } from './outbound/guard';

const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));
const isRange = (text: string): boolean => ipaddr.isValidCIDR(text) || ipaddr.isValid(text);

/** Every setting but the limits on input. docs/settings.md describes each one. */
export const settingsSchema = z.object({
  LEAKSCOPE_HOST: z.string().default('127.0.0.1'),
  LEAKSCOPE_PORT: z.coerce.number().int().min(0).max(65_535).default(7060),
  LEAKSCOPE_DATA_DIR: z.string().default(() => envPaths('leakscope', { suffix: '' }).data),
  DATABASE_URL: z
    .string()
    .regex(/^(file:.|postgres(ql)?:\/\/)/, 'must start with file: or postgresql://')
    .optional(),
  LEAKSCOPE_PUBLIC_URL: z
    .url({ protocol: /^https?$/, abort: true, error: 'must be an http or https URL' })
    .refine(
      (url) => /^(\/[\w.~-]+)*\/?$/.test(new URL(url).pathname),
      'must have only letters, digits and - _ . ~ between the slashes of its path',
    )
    .optional(),
  LEAKSCOPE_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  LEAKSCOPE_SECRET_KEY: z.string().min(32).optional(),
  LEAKSCOPE_ADMIN_TOKEN: z.string().min(24).regex(/^\S+$/, 'must have no spaces').optional(),
  LEAKSCOPE_TRUSTED_PROXIES: list
    .refine((ranges) => ranges.every(isRange), 'must list addresses or CIDR ranges')
    .default([]),
  LEAKSCOPE_SSO_HEADER: z
    .string()
    .regex(/^[\w-]+$/, 'must be the name of a header')
    .optional(),
  LEAKSCOPE_SSO_ADMINS: list.default([]),
  LEAKSCOPE_OUTBOUND_ALLOW: list
    .refine((hosts) => hosts.every(isAllowListEntry), 'must list hosts, *.domains or CIDR ranges')
    .default([]),
  LEAKSCOPE_MAX_MEMORY_BYTES: z.coerce.number().int().min(268_435_456).optional(),
  LEAKSCOPE_TARGETS_FILE: z.string().optional(),
  LEAKSCOPE_POLL_CONCURRENCY: z.coerce.number().int().min(2).default(256),
  LEAKSCOPE_MAX_POLL_BYTES: z.coerce.number().int().positive().default(67_108_864),
  LEAKSCOPE_MAX_DUMP_GOROUTINES: z.coerce.number().int().min(0).default(20_000),
  LEAKSCOPE_SOURCE_ROOTS: list.default([]),
  LEAKSCOPE_GOPROXY: z
    .url({ protocol: /^https?$/, error: 'must be one http or https URL' })
    .refine((url) => !/[,|]/.test(url), 'must be one http or https URL')
    .optional(),
  LEAKSCOPE_MAX_SOURCE_DOWNLOAD_BYTES: z.coerce.number().int().min(65_536).default(67_108_864),
  LEAKSCOPE_PROMETHEUS_URL: z
    .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
    .optional(),
  LEAKSCOPE_PROMETHEUS_DAYS: z.coerce.number().positive().max(400).default(30),
  LEAKSCOPE_RETENTION_DAYS: z.coerce.number().positive().default(7),
  LEAKSCOPE_TOTALS_RETENTION_DAYS: z.coerce.number().positive().default(400),
  LEAKSCOPE_MAX_DISK_BYTES: z.coerce.number().int().positive().optional(),
  LEAKSCOPE_ARCHIVE_URL: z
    .string()
    .regex(
      /^s3:\/\/[\w.-]+(\/[\w=-][\w.=-]*)*\/?$/,
      'must be like s3://bucket or s3://bucket/prefix',
    )
    .optional(),
  LEAKSCOPE_ARCHIVE_ENDPOINT: z
    .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
    .optional(),
  LEAKSCOPE_ARCHIVE_PATH_STYLE: z.stringbool().optional(),
  LEAKSCOPE_ARCHIVE_CACHE_BYTES: z.coerce.number().int().min(65_536).default(268_435_456),
});

export type Settings = z.output<typeof settingsSchema>;

export interface Config {
  settings: Settings;
  limits: Limits;
  memory: MemoryPlan;
  dataDir: string;
  databaseUrl: string;
  /** With any path prefix, and no trailing slash. */
  publicUrl?: string;
  /** False only where nothing but this machine can reach the server. */
  requiresLogin: boolean;
}

export interface Flags {
  host?: string;
  port?: string;
  dataDir?: string;
}

export function isLoopback(host: string): boolean {
  const name = host.replace(/^\[|\]$/g, '').toLowerCase();
  if (name === 'localhost' || name.endsWith('.localhost')) return true;
  return ipaddr.isValid(name) && ipaddr.process(name).range() === 'loopback';
}

/** Flags beat the environment, and an empty value counts as not set. */
export function readConfig(environment: Record<string, string | undefined>, flags: Flags): Config {
  const given = [
    ...Object.entries(environment),
    ['LEAKSCOPE_HOST', flags.host],
    ['LEAKSCOPE_PORT', flags.port],
    ['LEAKSCOPE_DATA_DIR', flags.dataDir],
  ];
  const parsed = settingsSchema.safeParse(Object.fromEntries(given.filter(([, value]) => value)));
  if (!parsed.success) {
    const faults = parsed.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
    throw new UserError('bad_request', `A setting is not valid. ${faults.join('; ')}.`);
  }
  const settings = parsed.data;
  if (settings.LEAKSCOPE_SSO_HEADER && settings.LEAKSCOPE_TRUSTED_PROXIES.length === 0) {
    throw new UserError(
      'bad_request',
      'LEAKSCOPE_SSO_HEADER needs LEAKSCOPE_TRUSTED_PROXIES, or anyone could send that header.',
    );
  }
  const dataDir = resolve(settings.LEAKSCOPE_DATA_DIR);
  const url = settings.LEAKSCOPE_PUBLIC_URL && new URL(settings.LEAKSCOPE_PUBLIC_URL);
  const publicUrl = url && url.origin + url.pathname.replace(/\/$/, '');
  const isProxied = !!publicUrl || settings.LEAKSCOPE_TRUSTED_PROXIES.length > 0;
  const memory = planMemory(settings.LEAKSCOPE_MAX_MEMORY_BYTES ?? availableMemory());
  return {
    settings,
    limits: readLimits(environment, memory.largestInputBytes),
    memory,
    dataDir,
    databaseUrl: settings.DATABASE_URL ?? `file:${join(dataDir, 'leakscope.db')}`,
    publicUrl,
    requiresLogin: isProxied || !isLoopback(settings.LEAKSCOPE_HOST),
  };
}
