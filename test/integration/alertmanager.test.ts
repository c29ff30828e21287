import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { send } from '@/lib/alerts/channels/send';
import { testMessage } from '@/lib/alerts/channels/test-message';
import type { Report } from '@/lib/model/report';
import { getSealedChannel } from '@/lib/store/alerting/channels';
import { createSilence, deleteSilence } from '@/lib/store/alerting/silences';
import { migrate } from '@/lib/store/migrate';
import { closeStore, openStore } from '@/lib/store/connection/open';
import { ensureService, updateService, type Service } from '@/lib/store/services';
import { replica } from '../support/alerting';
import { finding } from '../support/alerts';
import { needsCommand } from '../support/needs';
import { freePort } from '../support/postgres';
import { startReceiver, type Receiver } from '../support/receiver';
import { eventually, scratchDir } from '../support/server';

const COMMAND = 'prometheus-alertmanager';

/** The real Alertmanager, on loopback with clustering off. It notifies `receiverUrl`. */
async function startAlertmanager(port: number, receiverUrl: string) {
  const folder = scratchDir();
  const config = {
    route: { receiver: 'mock', group_by: ['alert_id'], group_wait: '1ms', group_interval: '200ms' },
    receivers: [{ name: 'mock', webhook_configs: [{ url: receiverUrl, send_resolved: true }] }],
  };
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
  const flags = [`--config.file=${folder}/config.yml`, `--storage.path=${folder}`];
  const listening = [`--web.listen-address=127.0.0.1:${port}`, '--cluster.listen-address='];
  const child = spawn(COMMAND, [...flags, ...listening], { stdio: 'ignore' });
  const url = `http://127.0.0.1:${port}`;
  const active = async () => (await fetch(`${url}/api/v2/alerts`)).json();
  await eventually('Alertmanager', () => active().catch(() => false));
  return {
    url,
    port,
    active,
    stop: () => Promise.all([once(child, 'exit'), child.kill('SIGKILL')]),
  };
}

describe.runIf(needsCommand(COMMAND))('with the real Alertmanager', () => {
  let manager: Awaited<ReturnType<typeof startAlertmanager>>;
  let leakscope: ReturnType<typeof replica>;
  let receiver: Receiver;
  let service: Service;
  let channelId: string;
  let postsBeforeRestart: number;

  beforeAll(async () => {
    receiver = await startReceiver();
    manager = await startAlertmanager(await freePort(), receiver.url);
    const databaseUrl = `file:${join(scratchDir(), 'test.db')}`;
    await migrate(databaseUrl);
    leakscope = replica(await openStore(databaseUrl));
    service = await ensureService(leakscope.app.store, 'chéck"out');
    channelId = await leakscope.addChannel({ type: 'alertmanager', name: 'AM', url: manager.url });
  });
  afterAll(() => Promise.all([manager.stop(), receiver.stop(), closeStore(leakscope.app.store)]));

  async function judge(fields: Partial<Report>) {
    await leakscope.report(service.id, fields);
    await leakscope.evaluate();
    await leakscope.deliver();
  }
  async function repeatNow() {
    await leakscope.app.store.db.channel.updateMany({ data: { repeatAt: 0 } });
    await leakscope.deliver();
  }

  test('a leak arrives with its line and link, and is passed on', async () => {
    await judge({ findings: [finding('a')] });
    const { alerts } = await eventually('a notification', () => receiver.accepted()[0]);
    const labels = { alertname: 'LeakscopeLeak', service: 'chéck"out', severity: 'warning' };
    const annotations = { function: 'main.a', file: 'app/main.go', line: '7' };
    expect(alerts).toMatchObject([{ status: 'firing', labels, annotations }]);
    expect(alerts[0].generatorURL).toMatch(/^https:\/\/leakscope\.test\/investigations\//);
  });

  test('it is kept alive as the same alert with the same line, through a rename and a merge', async () => {
    const [before] = await manager.active();
    await updateService(leakscope.app.store, service, { name: 'renamed' });
    await judge({ findings: [finding('b', { related: ['a'] })] });
    await repeatNow();
    const { fingerprint, startsAt } = before;
    const now = await manager.active();
    expect(now).toMatchObject([{ fingerprint, startsAt, annotations: { function: 'main.a' } }]);
    expect(Date.parse(now[0].endsAt)).toBeGreaterThan(Date.parse(before.endsAt));
  });

  test('an Alertmanager that restarts hears of it again', async () => {
    await manager.stop();
    manager = await startAlertmanager(manager.port, receiver.url);
    expect(await manager.active()).toEqual([]);
    await repeatNow();
    expect(await manager.active()).toHaveLength(1);
  });

  test('an escalation leaves one alert, which is critical', async () => {
    await judge({ findings: [finding('b', { hours: 1 })] });
    await repeatNow();
    expect(await manager.active()).toMatchObject([{ labels: { severity: 'critical' } }]);
    await eventually('word of it', () => receiver.posts.at(-1)?.body.includes('"critical"'));
  });

  function silence() {
    const about = { serviceId: service.id, key: null, title: 'All alerts', reason: 'Load test' };
    const times = { createdAt: Date.now(), expiresAt: Date.now() + 3_600_000 };
    return createSilence(leakscope.app.store, { ...about, ...times, createdBy: 'on-call' });
  }
  const state = async () => (await manager.active()).map(({ status }) => status.state).join();
  const silences = async () =>
    (await (await fetch(`${manager.url}/api/v2/silences`)).json()).filter(
      ({ status }) => status.state === 'active',
    );

  test('a silence reaches it once among replicas, and ends there when it is ended here', async () => {
    const { id, expiresAt } = await silence();
    await Promise.all([leakscope.deliver(), replica(leakscope.app.store).deliver()]);
    await repeatNow();
    const endsAt = new Date(expiresAt).toISOString();
    expect(await silences()).toMatchObject([
      { endsAt, comment: expect.stringMatching(/^Load test.*on-call/s) },
    ]);
    expect(await state()).toBe('suppressed');

    await deleteSilence(leakscope.app.store, id);
    await leakscope.deliver();
    expect([await silences(), await state()]).toEqual([[], 'active']);
  });

  test("a silence waits out an outage, and leaves others' silences alone", async () => {
    const { store } = leakscope.app;
    await manager.stop();
    const { id } = await silence();
    await leakscope.deliver();
    const channel = await getSealedChannel(store, channelId);
    expect(channel.lastError).toMatch(/refused the connection/);
    expect(channel.repeatAt).toBeLessThanOrEqual(Date.now() + 5000);
    manager = await startAlertmanager(manager.port, receiver.url);
    postsBeforeRestart = receiver.posts.length;
    await repeatNow();
    expect(await state()).toBe('suppressed');

    const [{ startsAt, endsAt, matchers }] = await silences();
    const others = [
      { createdBy: 'A person', matchers },
      { createdBy: 'Leakscope', matchers: [{ ...matchers[0], value: 'of-another-installation' }] },
    ];
    for (const other of others) {
      const body = JSON.stringify({ startsAt, endsAt, comment: 'Not ours', ...other });
      const headers = { 'content-type': 'application/json' };
      await fetch(`${manager.url}/api/v2/silences`, { method: 'POST', headers, body });
    }
    await deleteSilence(store, id);
    await leakscope.deliver();
    const left = await silences();
    expect(left.map(({ comment }) => comment)).toEqual(['Not ours', 'Not ours']);
    for (const one of left)
      await fetch(`${manager.url}/api/v2/silence/${one.id}`, { method: 'DELETE' });
  });

  test('a fix resolves it for good, even under a silence', async () => {
    // Alertmanager tells of a fix only if it has told of the alert since it started.
    await eventually('word of it', () => receiver.posts.length > postsBeforeRestart);
    await silence();
    await leakscope.deliver();
    expect(await state()).toBe('suppressed');
    await judge({ resolved: [finding('b')] });
    expect(await silences()).toEqual([]);
    await repeatNow();
    expect(await manager.active()).toEqual([]);
    await eventually('word of the fix', () => receiver.accepted().at(-1).status === 'resolved');
  });

  test('it takes a test message', async () => {
    const { app } = leakscope;
    const channel = await getSealedChannel(app.store, channelId);
    const message = testMessage(channel, 'id', app.url, Date.now());
    expect(await send(app, channel, message, 'id')).toMatchObject({ error: null });
    expect(await manager.active()).toMatchObject([{ labels: { alertname: 'LeakscopeTest' } }]);
  });
});
