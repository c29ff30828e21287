import { createHash, randomBytes } from 'node:crypto';
import { newId } from '../ids';
import type { Store } from '../store';

export const ROLES = ['ingest', 'member', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export interface AccessToken {
  id: string;
  name: string;
  role: Role;
  createdAt: number;
}

const TOKEN_COLUMNS = { id: true, name: true, role: true, createdAt: true } as const;

export function newSecret(prefix: string): string {
  return `${prefix}_${randomBytes(32).toString('base64url')}`;
}

/** Secrets are long and random, so a fast hash with no salt is enough. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export async function createToken(
  store: Store,
  { name, role }: Pick<AccessToken, 'name' | 'role'>,
  secret: string = newSecret('lsk'),
): Promise<AccessToken & { secret: string }> {
  const token = { id: newId(), name, role, createdAt: Date.now() };
  await store.db.token.create({ data: { ...token, secretHash: hashSecret(secret) } });
  return { ...token, secret };
}

export function listTokens(store: Store): Promise<AccessToken[]> {
  const query = { select: TOKEN_COLUMNS, orderBy: { createdAt: 'asc' } } as const;
  return store.db.token.findMany(query) as Promise<AccessToken[]>;
}

export function findToken(store: Store, secret: string): Promise<AccessToken | null> {
  const where = { secretHash: hashSecret(secret) };
  return store.db.token.findUnique({ where, select: TOKEN_COLUMNS }) as Promise<AccessToken | null>;
}

export async function deleteToken(store: Store, id: string): Promise<void> {
  await store.db.token.deleteMany({ where: { id } });
}

/** Returns the session's secret. */
export async function createSession(
  store: Store,
  token: AccessToken,
  lifeMs: number,
): Promise<string> {
  const secret = newSecret('lss');
  const now = Date.now();
  await store.db.session.deleteMany({ where: { expiresAt: { lt: now } } });
  await store.db.session.create({
    data: { secretHash: hashSecret(secret), tokenId: token.id, expiresAt: now + lifeMs },
  });
  return secret;
}

export function findSessionToken(store: Store, secret: string): Promise<AccessToken | null> {
  const session = { secretHash: hashSecret(secret), expiresAt: { gt: Date.now() } };
  const query = { where: { sessions: { some: session } }, select: TOKEN_COLUMNS };
  return store.db.token.findFirst(query) as Promise<AccessToken | null>;
}

export async function deleteSession(store: Store, secret: string): Promise<void> {
  await store.db.session.deleteMany({ where: { secretHash: hashSecret(secret) } });
}
