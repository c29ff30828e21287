import { takeGoroutineDump } from '@/lib/collect/polling/capture';
import { printable } from '@/lib/util/display';
import { createInvestigation } from '@/lib/investigations/create';
import type { NewViewFields } from '@/lib/investigations/fields';
import { freezeView } from '@/lib/investigations/freeze';
import { compareLink, holderLink, snapshotLink } from '@/lib/model/links';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import type { App } from '@/lib/platform/app';
import { listNeedingEvidence, markEvidenceKept } from '@/lib/store/alerting/alerts';
import { addView } from '@/lib/store/investigations';
import { isUniqueViolation } from '@/lib/store/services';
import { findNearest } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { alertJson } from '@/lib/model/alert-json';
import type { Alert } from '@/lib/model/alert';
import { HOUR } from '@/lib/util/units';
import { findSummary } from './observe/load';
import { serviceNames } from './replies';
import { linesOf, shorten, subjectOf } from './words';

type Pair = [before?: SnapshotSummary, after?: SnapshotSummary];

/** Opens the investigation of each alert that has just fired. */
export async function keepEvidence(app: App): Promise<void> {
  for (const alert of await listNeedingEvidence(app.store)) {
    await keepEvidenceOf(app, alert).catch((err: unknown) => {
      app.log.error({ err, alertId: alert.id }, "An alert's investigation could not be opened");
    });
  }
}

async function keepEvidenceOf(app: App, alert: Alert): Promise<void> {
  const name = (await serviceNames(app.store)).get(alert.serviceId);
  if (name !== undefined) {
    await openInvestigation(app.store, alert, name).catch((error: unknown) => {
      // It has the alert's id, so this is a second try, after a kill or by another replica.
      if (!isUniqueViolation(error)) throw error;
    });
  }
  const isFirst = await markEvidenceKept(app.store, alert.id);
  if (!isFirst || alert.details.kind !== 'goroutine') return;
  // A dump can take many seconds, which other alerts must not wait for.
  addDump(app, alert).catch((err: unknown) => {
    app.log.warn({ err, alertId: alert.id }, 'A goroutine dump could not be kept');
  });
}

async function openInvestigation(store: Store, alert: Alert, name: string): Promise<void> {
  const json = alertJson({ ...alert, resolution: null }, { service: name, origin: '' });
  const { service, finding } = json.links;
  const links = [finding && `[Finding](<${finding}>)`, `[Service](<${service}>)`].filter(Boolean);
  await createInvestigation(store, {
    id: alert.id,
    // It lasts as long as its alert does, and no longer.
    expiresAt: alert.openedAt,
    title: shorten(subjectOf(json), 200),
    notes: [...linesOf(json).map(asMarkdown), links.join(' · ')].join('\n\n'),
    views: [...(await holderViews(store, alert)), ...viewsOf(alert, await findPair(store, alert))],
  });
}

function asMarkdown(text: string): string {
  return printable(text).replace(/[\\`*_[\]<>&]/g, '\\$&');
}

/** A finding names its snapshots. For a rule they are the worst instance's last hour. */
async function findPair(store: Store, alert: Alert): Promise<Pair> {
  const { serviceId, ruleType, details, dataAt } = alert;
  if (ruleType === 'leak') {
    const { beforeSnapshotId, afterSnapshotId } = details;
    return [await findSummary(store, beforeSnapshotId), await findSummary(store, afterSnapshotId)];
  }
  const preferred = { goroutines_per_hour: 'goroutine', native_bytes: 'native' } as const;
  const first = preferred[ruleType as keyof typeof preferred] ?? 'heap';
  for (const kind of [first, 'metrics'] as const) {
    const filter = { kind, instance: details.instances[0] };
    const after = await findNearest(store, serviceId, filter, dataAt);
    if (!after) continue;
    const before = await findNearest(store, serviceId, filter, after.capturedAt - HOUR);
    return [before?.id === after.id ? undefined : before, after];
  }
  return [];
}

async function holderViews(store: Store, { details: { holder } }: Alert): Promise<NewViewFields[]> {
  if (!holder || !(await findSummary(store, holder.snapshotId))) return [];
  const base = await findSummary(store, holder.baseSnapshotId);
  const path = holderLink({ ...holder, baseSnapshotId: base?.id ?? null });
  return [{ title: 'Who holds it', note: '', path }];
}

function viewsOf({ details }: Alert, [before, after]: Pair): NewViewFields[] {
  const view = { fn: details.site?.function };
  // Runtime figures have no stacks to compare.
  if (before && after && before.kind === after.kind && after.kind !== 'metrics') {
    return [{ title: 'Before and after', note: '', path: compareLink(before.id, after.id, view) }];
  }
  return Object.entries({ Before: before, 'When the alert fired': after }).flatMap(
    ([title, snapshot]) =>
      snapshot ? { title, note: '', path: snapshotLink(snapshot.id, view) } : [],
  );
}

/** A dump stops the world, so one is taken for an alert, once. It shows who started each goroutine. */
async function addDump(app: App, { id, serviceId, details }: Alert): Promise<void> {
  const worst = await findSummary(app.store, details.afterSnapshotId);
  const snapshotId = await takeGoroutineDump(app, serviceId, worst?.instance);
  if (!snapshotId) return;
  const path = snapshotLink(snapshotId, { tab: 'goroutines' });
  const view = { title: 'Goroutine dump', note: 'Taken when the alert fired.', path };
  await addView(app.store, id, await freezeView(app.store, view, Date.now()), {
    isAutomatic: true,
  });
}
