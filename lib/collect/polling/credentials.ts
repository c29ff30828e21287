import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { z } from 'zod';
import { basicAuthorization } from '@/lib/platform/outbound';
import type { Secrets } from '@/lib/platform/secrets';
import type { UrlSecrets } from './address';

const FRAMING_HEADER = /^(connection|content-length|expect|keep-alive|transfer-encoding|upgrade)$/i;

const headerValue = z
  .string()
  .trim()
  .max(8192)
  .regex(/^[\t\x20-\x7e]*$/, 'must be printable ASCII on one line');
const pem = z.string().max(1_000_000);

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

export const credentialsSchema = z
  .strictObject({
    username: z.string().max(1024).optional(),
    password: z.string().max(8192).optional(),
    bearerToken: headerValue.optional(),
    headers: z
      .record(z.string(), headerValue)
      .refine(
        (all) =>
          Object.keys(all).every((name) => /^[\w-]+$/.test(name) && !FRAMING_HEADER.test(name)),
        'has a name that cannot be set',
      )
      .optional(),
    ca: pem
      .refine((ca) => succeeds(() => new X509Certificate(ca)), 'must be a PEM certificate')
      .optional(),
    cert: pem.optional(),
    key: pem.optional(),
  })
  .refine(
    ({ cert, key }) =>
      !cert === !key && (!cert || succeeds(() => createSecureContext({ cert, key }))),
    {
      path: ['cert'],
      error: 'must be a PEM certificate, given with its own key, unencrypted',
    },
  );

export type Credentials = z.output<typeof credentialsSchema> & UrlSecrets;

export function sealCredentials(secrets: Secrets, credentials: object): string | null {
  const text = JSON.stringify(credentials);
  return text === '{}' ? null : secrets.seal(text);
}

export function openCredentials<T = Credentials>(secrets: Secrets, sealed: string | null): T {
  return JSON.parse(sealed ? secrets.open(sealed) : '{}') as T;
}

export function credentialHeaders(credentials: Credentials): Record<string, string> {
  const { username = '', password = '', bearerToken, headers = {} } = credentials;
  return {
    ...((username || password) && { authorization: basicAuthorization(username, password) }),
    ...(bearerToken && { authorization: `Bearer ${bearerToken.replace(/^bearer /i, '')}` }),
    ...Object.fromEntries(
      Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]),
    ),
  };
}
