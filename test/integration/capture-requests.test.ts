import { expect, test } from 'vitest';
import { agentJson, askForCapture, checkIn } from '@/lib/collect/holders/requests';
import { listAgents } from '@/lib/store/agents';
import { onBothDatabases } from '../support/stores';

onBothDatabases((under) => {
  const offer = { service: 'api', instance: 'pod', maxPauseMs: 2000 };
  const ask = (now: number) =>
    askForCapture(under.store, { serviceId: under.serviceId, instance: 'pod' }, 'Ana', now);
  const requestAt = async (now: number) =>
    agentJson((await listAgents(under.store, under.serviceId))[0], now).request;

  test('a request is handed out once, whichever replica the agent reaches', async () => {
    expect(await checkIn(under.store, offer, 0)).toEqual({ requests: [] });
    const { request } = await ask(1000);
    const replies = await Promise.all(
      [under.store, under.other].map((store) => checkIn(store, offer, 2000)),
    );
    expect(replies.flatMap(({ requests }) => requests)).toEqual([
      { id: request!.id, askedBy: 'Ana' },
    ]);
  });

  test('a process is not paused long after the asking, or for longer than was said', async () => {
    await checkIn(under.store, offer, 0);
    await ask(1000);
    expect(await checkIn(under.store, offer, 60_000)).toEqual({ requests: [] });
    expect(await requestAt(60_000)).toMatchObject({
      state: 'failed',
      error: expect.stringContaining('did not answer'),
    });
    await ask(61_000);
    expect(await checkIn(under.store, { ...offer, maxPauseMs: 9000 }, 62_000)).toEqual({
      requests: [],
    });
    expect(await requestAt(62_000)).toMatchObject({
      state: 'failed',
      error: expect.stringContaining('--max-pause'),
    });
  });

  test('a capture fails when its agent dies or restarts, and not while it works', async () => {
    await checkIn(under.store, offer, 0);
    await ask(1000);
    const [{ id }] = (await checkIn(under.store, offer, 2000)).requests;
    await checkIn(under.store, { ...offer, busyWith: id }, 300_000);
    expect([(await requestAt(301_000))!.state, (await requestAt(400_000))!.state]).toEqual([
      'capturing',
      'failed',
    ]);
    await expect(ask(400_000)).rejects.toThrow('No agent can capture');
    await checkIn(under.store, offer, 302_000);
    expect((await requestAt(302_000))!.error).toContain('The agent stopped');
  });
});
