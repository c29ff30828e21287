import { parseSelection, type Selection } from '@/lib/profile/series/selection';
import { hashSecret, newSecret } from './credentials';
import { newId } from '../ids';
import { keepInvestigation } from '../investigations';
import type { Store } from '../store';

export interface ShareLink {
  id: string;
  investigationId: string;
  createdAt: number;
  expiresAt: number | null;
}

const COLUMNS = { id: true, investigationId: true, createdAt: true, expiresAt: true } as const;

export async function createShareLink(
  store: Store,
  investigationId: string,
  expiresAt: number | null,
): Promise<ShareLink & { secret: string }> {
  await keepInvestigation(store.db, investigationId);
  const secret = newSecret('lsh');
  const link = { id: newId(), investigationId, createdAt: Date.now(), expiresAt };
  await store.db.shareLink.create({ data: { ...link, secretHash: hashSecret(secret) } });
  return { ...link, secret };
}

export function listShareLinks(store: Store, investigationId: string): Promise<ShareLink[]> {
  const orderBy = { createdAt: 'asc' } as const;
  return store.db.shareLink.findMany({ where: { investigationId }, select: COLUMNS, orderBy });
}

/** Null when it never was, was revoked or has expired. */
export async function findShareLink(store: Store, secret: string): Promise<ShareLink | null> {
  const where = { secretHash: hashSecret(secret) };
  const link = await store.db.shareLink.findUnique({ where, select: COLUMNS });
  return link && (link.expiresAt ?? Infinity) > Date.now() ? link : null;
}

export async function deleteShareLink(
  store: Store,
  { id, investigationId }: Pick<ShareLink, 'id' | 'investigationId'>,
): Promise<void> {
  await store.db.shareLink.deleteMany({ where: { id, investigationId } });
}

export async function listSharedSelections(
  store: Store,
  investigationId: string,
): Promise<Selection[]> {
  const views = await store.db.view.findMany({
    where: { investigationId },
    select: { selections: true },
  });
  return views.flatMap((view) => (JSON.parse(view.selections) as string[]).map(parseSelection));
}

export async function isPinnedBy(
  store: Store,
  investigationId: string,
  snapshotId: string,
): Promise<boolean> {
  return (await store.db.pin.count({ where: { snapshotId, view: { investigationId } } })) > 0;
}
