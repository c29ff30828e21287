import { expect, test } from 'vitest';
import { keepEvidence } from '@/lib/alerts/evidence';
import { pruneAlerts } from '@/lib/alerts/job';
import { createInvestigation } from '@/lib/investigations/create';
import { DAY } from '@/lib/util/units';
import { createShareLink, deleteShareLink } from '@/lib/store/access/share-links';
import { addView, editInvestigation, listInvestigations } from '@/lib/store/investigations';
import { replica } from '../support/alerting';
import { finding } from '../support/alerts';
import { onBothDatabases } from '../support/stores';

onBothDatabases((under) => {
  test("an alert's investigation goes with the alert, unless a person has touched it", async () => {
    const { store, serviceId } = under;
    const leakscope = replica(store);
    const findings = ['a', 'b', 'c', 'd', 'e', 'f'].map((key) => finding(key));
    await leakscope.report(serviceId, { findings });
    await leakscope.evaluate();
    await keepEvidence(leakscope.app);
    const listed = async () => (await listInvestigations(store)).map(({ id }) => id).sort();
    const all = await listed();
    const [untouched, dumped, edited, added, shared, released] = all;
    const view = { title: 'Alerts', note: '', path: '/alerts', selections: [] };
    await addView(store, dumped, view, { isAutomatic: true });
    await editInvestigation(store, edited, { revision: 0, status: 'closed' });
    await addView(store, added, view);
    await deleteShareLink(store, await createShareLink(store, shared, null));
    // As the migration leaves one that was opened before they expired.
    await store.db.investigation.update({ where: { id: released }, data: { expiresAt: null } });
    const temporary = (await listInvestigations(store)).filter((each) => each.isTemporary);
    expect(temporary.map(({ id }) => id).sort()).toEqual([untouched, dumped]);

    await pruneAlerts(store, Date.now() + 200 * DAY);
    expect(await listed()).toEqual(all);
    await leakscope.report(serviceId, { resolved: findings });
    await leakscope.evaluate();
    await pruneAlerts(store, Date.now() + 89 * DAY);
    expect(await listed()).toEqual(all);
    await pruneAlerts(store, Date.now() + 91 * DAY);
    expect(await listed()).toEqual([edited, added, shared, released]);
  });

  test('one that has no alert goes at its own time', async () => {
    const { store } = under;
    await createInvestigation(store, { title: 'Killed', notes: '', views: [], expiresAt: 5000 });
    await pruneAlerts(store, 4999);
    expect(await listInvestigations(store)).toHaveLength(1);
    await pruneAlerts(store, 5000);
    expect(await listInvestigations(store)).toEqual([]);
  });
});
