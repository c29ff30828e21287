import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { alertOf, alertOnAnyLeak, uploadLeak } from '../support/fresh-leak';
import { startMockServer, type MockServer } from '../support/mock-server';
import { needsPostgres, startPostgres, type Postgres } from '../support/postgres';
import { startReceiver, type Receiver } from '../support/receiver';
import { eventually, startServer, type Server } from '../support/server';
import { fixture } from '../support/snapshots';

const INTERVAL_MS = 4000;
const TARGETS = ['a', 'b', 'c', 'd', 'e', 'f'];

describe.runIf(needsPostgres())('two replicas on PostgreSQL', () => {
  let postgres: Postgres, fleet: MockServer, receiver: Receiver, replicas: Server[];
  /** When each target was asked for its heap. */
  const polls = new Map(TARGETS.map((name) => [name, [] as number[]]));
  const pollsSince = (time: number) =>
    [...polls.values()].map((all) => all.filter((at) => at > time));
  let onPoll = () => {};

  beforeAll(async () => {
    postgres = await startPostgres();
    const env = {
      DATABASE_URL: await postgres.createDatabase(),
      LEAKSCOPE_SECRET_KEY: 'k'.repeat(32),
    };
    // Together, so that both try to migrate the empty database.
    replicas = await Promise.all([startServer({ env }), startServer({ env })]);
    receiver = await startReceiver();
    fleet = await startMockServer((request, reply) => {
      const [, name, kind] = /^\/(\w)\/debug\/pprof\/(heap|goroutine)$/.exec(request.url!) ?? [];
      if (kind === 'heap') {
        polls.get(name)!.push(Date.now());
        onPoll();
      }
      if (kind) reply.end(readFileSync(fixture(`single/${kind}.pb.gz`)));
      else reply.writeHead(404).end();
    });
  });

  afterAll(async () => {
    await Promise.all([
      ...replicas.map((replica) => replica.stop('SIGKILL')),
      fleet.stop(),
      receiver.stop(),
    ]);
    await postgres.stop();
  });

  it('send an alert once', async () => {
    await replicas[0].api('POST', '/api/v1/channels', receiver.webhook);
    await uploadLeak(replicas[1], 'leaking');
    await alertOnAnyLeak(replicas[1], 'leaking');
    await alertOf(replicas[0], 'leaking');
    await eventually('the message', () => receiver.posts.length > 0);
  });

  it('poll each target once an interval', async () => {
    for (const [i, name] of TARGETS.entries()) {
      const url = `${fleet.url}/${name}/debug/pprof/`;
      const target = { service: 'fleet', url, instance: name, intervalSeconds: INTERVAL_MS / 1000 };
      expect((await replicas[i % 2].api('POST', '/api/v1/targets', target)).status).toBe(201);
    }
    // The probe and the first poll come at once. The schedule starts after them.
    const start = Date.now() + INTERVAL_MS;
    await eventually('four rounds', () => pollsSince(start).every((times) => times.length >= 4));
    for (const times of pollsSince(start)) {
      expect(Math.round((times[3] - times[0]) / INTERVAL_MS)).toBe(3);
    }
    expect(receiver.posts).toHaveLength(1);
  });

  it('take over within two intervals when one is killed in the middle of a poll', async () => {
    await new Promise<void>((resolve) => (onPoll = resolve));
    await replicas[0].stop('SIGKILL');
    const killedAt = Date.now();
    await eventually('more polls', () => pollsSince(killedAt).every((times) => times.length >= 2));
    for (const [first] of pollsSince(killedAt))
      expect(first - killedAt).toBeLessThan(2 * INTERVAL_MS);
    const stored = await replicas[1].get(
      `/api/v1/services/fleet/snapshots?kind=heap&from=${killedAt}`,
    );
    expect(new Set(stored.snapshots.map(({ instance }) => instance))).toEqual(new Set(TARGETS));
    expect(receiver.posts).toHaveLength(1);
  });
});
