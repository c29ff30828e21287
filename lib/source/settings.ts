import { stat } from 'node:fs/promises';
import { isAbsolute, resolve } from 'node:path';
import { z } from 'zod';
import type { Settings } from '@/lib/platform/config';
import { checkOutboundUrl } from '@/lib/platform/outbound';
import type { Secrets } from '@/lib/platform/secrets';
import type { Service } from '@/lib/store/services';
import { UserError } from '@/lib/util/errors';
import { HOST_KINDS, type Repository } from './remote/hosts';
import { realPathWithin } from './trees/folder';
import { isPlainPath } from './trees/tree';

/** As it is stored. */
interface Stored {
  checkout: string | null;
  repository: (Omit<Repository, 'token'> & { sealedToken?: string }) | null;
}

const isRepositoryUrl = (text: string): boolean => {
  const { username, password, search, hash, pathname } = new URL(text);
  return !(username || password || search || hash) && /^(\/(?!-\/)[\w.-]+){2,}\/?$/.test(pathname);
};

const repositoryFields = z.object({
  kind: z.enum(HOST_KINDS),
  url: z
    .url({ protocol: /^https?$/, abort: true, error: 'must be an http or https URL' })
    .max(1000)
    .refine(isRepositoryUrl, "must be the repository's own page, as https://github.com/acme/api"),
  folder: z
    .string()
    .max(1000)
    .transform((text) => text.replace(/^\/+|\/+$/g, ''))
    .refine((path) => path === '' || isPlainPath(path), 'must be a folder in the repository')
    .default('')
    .describe("The service's folder, in a repository of several"),
});

export const sourceFields = z.object({
  checkout: z
    .string()
    .max(1000)
    .refine(isAbsolute, 'must be an absolute path')
    .nullable()
    .default(null)
    .describe('A folder on the server'),
  repository: repositoryFields
    .extend({
      token: z
        .string()
        .regex(/^[!-~]{1,1000}$/, 'must have no spaces')
        .nullish()
        .describe('Leave it out to keep the stored one. Null removes it'),
    })
    .nullable()
    .default(null),
});

export const sourceReply = z.object({
  checkout: z.string().nullable(),
  repository: z
    .object({
      kind: z.enum(HOST_KINDS),
      url: z.string(),
      folder: z.string(),
      hasToken: z.boolean(),
    })
    .nullable(),
});

export type SourceSettingsJson = z.infer<typeof sourceReply>;

export function storedSource({ sourceSettings }: Service): Stored {
  return sourceSettings
    ? (JSON.parse(sourceSettings) as Stored)
    : { checkout: null, repository: null };
}

export function sourceJson(service: Service): SourceSettingsJson {
  const { checkout, repository } = storedSource(service);
  if (!repository) return { checkout, repository };
  const { sealedToken, ...shown } = repository;
  return { checkout, repository: { ...shown, hasToken: !!sealedToken } };
}

export async function isAllowedCheckout(settings: Settings, folder: string): Promise<boolean> {
  const roots = settings.LEAKSCOPE_SOURCE_ROOTS;
  const within = await Promise.all(roots.map((root) => realPathWithin(root, folder)));
  return roots.length === 0 || within.some((path) => path !== null);
}

/** Checks new settings, and gives the text to store. */
export async function sourceToStore(
  { settings, secrets }: { settings: Settings; secrets: Secrets },
  service: Service,
  given: z.infer<typeof sourceFields>,
): Promise<string> {
  const checkout = given.checkout && resolve(given.checkout);
  if (checkout && !(await isAllowedCheckout(settings, checkout))) {
    throw new UserError(
      'bad_request',
      `${checkout} is not a folder within LEAKSCOPE_SOURCE_ROOTS.`,
    );
  }
  if (checkout && !(await stat(checkout).catch(() => null))?.isDirectory()) {
    const advice = 'In a container, mount the checkout and give its path there.';
    throw new UserError('bad_request', `The server has no folder ${checkout}. ${advice}`);
  }
  if (!given.repository) return JSON.stringify({ checkout, repository: null } satisfies Stored);

  const { token, ...repository } = given.repository;
  const { origin } = checkOutboundUrl(repository.url, settings.LEAKSCOPE_OUTBOUND_ALLOW);
  const before = storedSource(service).repository;
  // A stored token goes only to the host that it was given for.
  const kept = token === undefined && before && new URL(before.url).origin === origin;
  const sealedToken = token ? secrets.seal(token) : kept ? before.sealedToken : undefined;
  return JSON.stringify({ checkout, repository: { ...repository, sealedToken } } satisfies Stored);
}
