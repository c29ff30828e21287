import { UserError } from '@/lib/util/errors';
import { rangeContains, type Selection } from '@/lib/profile/series/selection';
import { ROLES, type Role } from '@/lib/store/access/credentials';
import { findService } from '@/lib/store/services';
import { isPinnedBy, listSharedSelections } from '@/lib/store/access/share-links';
import { getSummary } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import type { Caller } from './caller';

/** The least role that may call a route. Each role may do all that those below it may. */
export type Access = Role | 'public';

/** Something that a request reads. `settingsOf` is a service's source links and memory limit. */
export type ReadResource = Selection | { investigation: string } | { settingsOf: string };

export function requireRole(caller: Caller, access: Access): void {
  if (access === 'public') return;
  if (caller.role === 'anonymous') {
    throw new UserError('unauthorized', 'Sign in, or send a token as "Authorization: Bearer …".');
  }
  if (caller.role === 'guest') throw outsideShare();
  if (ROLES.indexOf(caller.role) < ROLES.indexOf(access)) {
    throw new UserError('forbidden', `This needs the ${access} role. Yours is ${caller.role}.`);
  }
}

/** Refuses unless the investigation's views show every one of the resources. */
export async function requireShared(
  store: Store,
  investigationId: string,
  resources: ReadResource[],
): Promise<void> {
  const shared = await listSharedSelections(store, investigationId);
  const ranges = shared.filter((selection) => 'service' in selection);

  async function isShared(resource: ReadResource): Promise<boolean> {
    if ('investigation' in resource) return resource.investigation === investigationId;
    if ('snapshot' in resource) return isPinnedBy(store, investigationId, resource.snapshot);
    if ('service' in resource) return ranges.some((range) => rangeContains(range, resource));
    const service = await findService(store, resource.settingsOf);
    const shown = await Promise.all(shared.map((selection) => serviceIdOf(store, selection)));
    return !!service && shown.includes(service.id);
  }

  const verdicts = await Promise.all(resources.map(isShared));
  if (verdicts.length === 0 || verdicts.includes(false)) throw outsideShare();
}

async function serviceIdOf(store: Store, selection: Selection): Promise<string | undefined> {
  if ('service' in selection) return (await findService(store, selection.service))?.id;
  return (await getSummary(store, selection.snapshot).catch(() => undefined))?.serviceId;
}

function outsideShare(): UserError {
  return new UserError(
    'forbidden',
    'A share link opens only the saved views of one investigation. Sign in to see more.',
  );
}
