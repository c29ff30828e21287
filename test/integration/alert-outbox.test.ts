import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { keepEvidence } from '@/lib/alerts/evidence';
import { pruneAlerts } from '@/lib/alerts/job';
import { DAY, MINUTE } from '@/lib/util/units';
import type { Report } from '@/lib/model/report';
import { commitAlerts, listAlerts, loadAlertState } from '@/lib/store/alerting/alerts';
import { leaseChannel, listChannels, updateChannel } from '@/lib/store/alerting/channels';
import { listDeliveries, retryDelivery } from '@/lib/store/alerting/deliveries';
import { listInvestigations } from '@/lib/store/investigations';
import { deleteService } from '@/lib/store/services';
import { replica } from '../support/alerting';
import { finding } from '../support/alerts';
import { startReceiver, type Receiver } from '../support/receiver';
import { onBothDatabases } from '../support/stores';

const leak = { findings: [finding('a')] };
const fixed = { resolved: leak.findings };
const pass = (ms: number) => vi.setSystemTime(Date.now() + ms);

onBothDatabases((under) => {
  let receiver: Receiver;
  let [first, second] = [] as ReturnType<typeof replica>[];
  let channelId: string;

  beforeEach(async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    receiver = await startReceiver();
    [first, second] = [replica(under.store), replica(under.other)];
    channelId = await first.addChannel(receiver.webhook);
  });
  afterEach(async () => {
    vi.useRealTimers();
    await receiver.stop();
  });

  async function judge(fields: Partial<Report>) {
    await first.report(under.serviceId, fields);
    await Promise.all([first.evaluate(), second.evaluate()]);
  }
  const deliver = () => Promise.all([first.deliver(), second.deliver()]);
  const heard = () => receiver.accepted().map(({ event, alert }) => `${event} ${alert.key}`);
  const deliveries = () => listDeliveries(under.store, { limit: 100 });

  test('two replicas that race make one alert, one investigation and one message a change', async () => {
    for (const fields of [leak, leak, { findings: [finding('a', { hours: 1 })] }, fixed, fixed]) {
      await judge(fields);
      await Promise.all([keepEvidence(first.app), keepEvidence(second.app)]);
      await deliver();
    }
    expect(heard()).toEqual(['firing a', 'escalated a', 'resolved a']);
    const [{ id }, ...others] = await listAlerts(under.store, {});
    expect(others).toEqual([]);
    expect(await listInvestigations(under.store)).toMatchObject([{ id }]);
  });

  test('a change and its messages are written together or not at all', async () => {
    await judge(leak);
    const state = await loadAlertState(under.store, under.serviceId, 0);
    const changed = [{ ...state.alerts[0], severity: 'critical' as const }];
    const [{ message }] = await deliveries();
    const toNowhere = [{ channelId: 'removed', message }];
    await expect(commitAlerts(under.store, state, changed, toNowhere)).rejects.toThrow();
    const stale = { ...state, revision: state.revision - 1 };
    expect(await commitAlerts(under.store, stale, changed, [{ channelId, message }])).toBe(false);
    expect(await loadAlertState(under.store, under.serviceId, 0)).toEqual(state);
    expect(await deliveries()).toHaveLength(1);
  });

  test("a killed replica's lease runs out, and the other takes over", async () => {
    await judge(leak);
    await leaseChannel(under.store, channelId);
    await second.deliver();
    expect(heard()).toEqual([]);
    pass(20_000);
    await second.deliver();
    expect(heard()).toEqual(['firing a']);
  });

  test("a message that fails holds up its own alert's later ones, and no others", async () => {
    receiver.answer = ({ alert }) => ({ status: alert.key === 'a' ? 500 : 200, body: 'private' });
    await judge(leak);
    await deliver();
    await judge({ findings: [finding('b')], ...fixed });
    await deliver();
    expect(heard()).toEqual(['firing b']);
    expect(await listDeliveries(under.store, { status: 'failing', limit: 9 })).toMatchObject([
      { attempts: 1, lastError: 'The receiver answered 500 Internal Server Error.' },
    ]);

    receiver.answer = () => ({ status: 200 });
    pass(2000);
    await deliver();
    expect(heard()).toEqual(['firing b', 'firing a', 'resolved a']);
    expect(receiver.posts[2].body).toBe(receiver.posts[0].body);
    expect(await listChannels(under.store)).toMatchObject([{ lastError: null }]);
  });

  test('Retry-After pauses the whole channel', async () => {
    receiver.answer = () => ({ status: 429, headers: { 'retry-after': '90' } });
    await judge({ findings: [finding('a'), finding('b')] });
    await deliver();
    receiver.answer = () => ({ status: 200 });
    pass(89_000);
    await deliver();
    expect(receiver.posts).toHaveLength(1);
    pass(1000);
    await deliver();
    expect(heard().sort()).toEqual(['firing a', 'firing b']);
  });

  test('an edit ends a long pause, since it may be what mends the channel', async () => {
    receiver.answer = () => ({ status: 503, headers: { 'retry-after': '3600' } });
    await judge(leak);
    await deliver();
    receiver.answer = () => ({ status: 200 });
    await updateChannel(under.store, channelId, { name: 'Mended' });
    await deliver();
    expect(heard()).toEqual(['firing a']);
  });

  test('a name that no database could hold still gets its investigation', async () => {
    const site = { function: 'main.\0\ud800', file: '', line: 0 };
    await judge({ findings: [finding('a', { site })] });
    await keepEvidence(first.app);
    expect(await listInvestigations(under.store)).toHaveLength(1);
  });

  test('a refused message is given up, and can be retried until newer word has gone', async () => {
    receiver.answer = () => ({ status: 403 });
    await judge({ findings: [finding('a'), finding('b')] });
    for (let turn = 0; turn < 7; turn++, pass(MINUTE)) await deliver();
    const failed = await deliveries();
    expect(failed).toMatchObject(Array(2).fill({ status: 'failed', attempts: 5 }));

    receiver.answer = () => ({ status: 200 });
    await judge({ findings: [finding('b')], ...fixed });
    await deliver();
    const retry = (key: string) =>
      retryDelivery(under.store, failed.find(({ message }) => message.alert.key === key)!.id);
    await expect(retry('a')).rejects.toThrow(/newer message/);
    await retry('b');
    await deliver();
    expect(heard()).toEqual(['resolved a', 'firing b']);
  });

  test('a replica with the wrong key says so, and loses nothing', async () => {
    await judge(leak);
    await replica(under.other, 'some other key').deliver();
    expect((await listChannels(under.store))[0].lastError).toMatch(/another key/);
    pass(2000);
    await first.deliver();
    expect(heard()).toEqual(['firing a']);
  });

  test("a deleted service's alert is resolved towards its channels, and then removed", async () => {
    await judge(leak);
    await deleteService(under.store, under.serviceId);
    await pruneAlerts(under.store, Date.now());
    await first.evaluate();
    await keepEvidence(first.app);
    await pruneAlerts(under.store, Date.now());
    await deliver();
    expect(receiver.accepted()[1].alert).toMatchObject({ service: 'api', resolution: 'deleted' });
    expect(await listAlerts(under.store, {})).toEqual([]);
  });

  test('old rows are pruned, but never an open alert or an unsent message', async () => {
    await judge(leak);
    await judge(fixed);
    await deliver();
    await judge({ findings: [finding('b')] });
    await pruneAlerts(under.store, Date.now() + 6 * DAY);
    expect(await deliveries()).toHaveLength(3);
    await pruneAlerts(under.store, Date.now() + 100 * DAY);
    expect(await deliveries()).toMatchObject([{ status: 'pending' }]);
    expect(await listAlerts(under.store, {})).toMatchObject([{ key: 'b' }]);
  });
});
