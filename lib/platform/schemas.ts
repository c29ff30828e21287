import { z } from 'zod';
import { ROLES } from '@/lib/store/access/credentials';
import { ERROR_CODES } from '@/lib/util/errors';

export const callerSchema = z
  .discriminatedUnion('role', [
    z.object({
      role: z.enum(ROLES),
      name: z.string(),
      via: z.enum(['loopback', 'token', 'session', 'proxy']),
    }),
    z.object({ role: z.literal('guest'), investigationId: z.string() }),
    z.object({ role: z.literal('anonymous') }),
  ])
  .meta({ id: 'Caller' });

export const errorSchema = z
  .object({
    error: z.object({
      code: z.enum([...ERROR_CODES, 'internal']),
      message: z.string().describe('It names the cause, and is fit to show to a person'),
    }),
  })
  .meta({ id: 'Error' });

export const tokenSchema = z
  .object({ id: z.string(), name: z.string(), role: z.enum(ROLES), createdAt: z.iso.datetime() })
  .meta({ id: 'Token' });

export const shareLinkSchema = z
  .object({
    id: z.string(),
    investigationId: z.string(),
    createdAt: z.iso.datetime(),
    expiresAt: z.iso.datetime().nullable(),
  })
  .meta({ id: 'ShareLink' });
